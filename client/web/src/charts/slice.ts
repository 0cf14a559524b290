import type { Effect } from "../data";
import type { Column } from "../model/column";
import { Kind, type Study } from "../model/study";
import type { Extent } from "./axis";
import { colourOfKind } from "./colours";
import { Plane } from "./plane";
import { addGroup, type Point, type Surface, scramble } from "./surface";

const MOST_DOTS = 600;
const ENOUGH_FEASIBLE = 50; // As for the model.
const OUTLIERS = 0.03;

/** The evaluations to draw behind an objective's slices. */
export function sampleForSlices(study: Study): number[] {
  const feasible = study.front.concat(study.rowsOf[Kind.Dominated]);
  const rows = feasible.length < ENOUGH_FEASIBLE ? study.rows : feasible;
  return rows.filter((row) => scramble(row) * rows.length < MOST_DOTS);
}

/** One scale for all of an objective's slices, so that their slopes can be compared. */
export function extentOfSlices(objective: Column, sample: number[], effects: Effect[]): Extent {
  const values = sample.map((row) => objective.values[row]).filter(Number.isFinite);
  values.sort(d3.ascending);
  const usual = [OUTLIERS, 1 - OUTLIERS].flatMap((share) => d3.quantile(values, share) ?? []);
  const all = [...usual, ...effects.flatMap(({ outputs }) => outputs)];
  return [Math.min(...all), Math.max(...all)];
}

/** The model's mean of an objective as one variable moves, over the evaluations themselves. */
export function drawSlice(
  surface: Surface,
  [variable, objective]: Column[],
  { levels, outputs }: Effect,
  sample: number[],
  extent: Extent,
): void {
  const xs = levels.map((level) => (typeof level === "string" ? variable.codeOf(level) : level));
  const plane = new Plane(
    surface,
    [variable, objective],
    [[Math.min(...xs), Math.max(...xs)], extent],
  );
  surface.background.clear();
  surface.background.pen.globalAlpha = 0.55;
  plane.plot(surface.background, sample, Kind.Dominated, colourOfKind(Kind.Dominated));
  const points = xs
    .map((x, i): Point => [plane.across.place(x), plane.up.place(outputs[i])])
    .filter(([x, y]) => Number.isFinite(x + y));
  if (!variable.labels) {
    plane.svg
      .append("path")
      .attr("class", "curve")
      .attr("d", d3.line()(points) ?? "");
    return;
  }
  for (const point of points) {
    addGroup(plane.svg, ...point)
      .append("path")
      .attr("class", "curve")
      .attr("d", "M-14,0H14");
  }
}
