import { themeColour } from "../dom";
import { shorten } from "../format";
import type { Column } from "../model/column";
import type { Selection } from "../model/selection";
import { Kind } from "../model/study";
import { Axis } from "./axis";
import type { Colouring } from "./colours";
import {
  addGroup,
  addMark,
  addText,
  type Group,
  type Pen,
  type Point,
  Surface,
  scramble,
} from "./surface";

const MARGIN = { side: 64, top: 34, bottom: 10 };
const LEAST_GAP = 76; // Between axes. A narrow page scrolls sideways.
const BRUSH_REACH = 12;
const ROOM_FOR_GAPS = 20; // Under an axis, where the lines that have no value on it pass.
const MOST_LINES = 3000; // More would only darken what is already covered.

function sampleOf(rows: number[]): number[] {
  const share = MOST_LINES / rows.length;
  return share >= 1 ? rows : rows.filter((row) => scramble(row) < share);
}

/** Parallel coordinates: a line for each design, across an axis for each column. */
export class Parallel {
  private readonly surface: Surface;
  private axes: { x: number; yOf: (row: number) => number }[] = [];
  private colouring!: Colouring;
  private traces!: Group;
  private hasBackground = false;

  constructor(
    container: HTMLElement,
    private readonly selection: Selection,
  ) {
    this.surface = new Surface(container);
    selection.on("select", () => this.paint());
    selection.on("focus", () => this.showFocus());
  }

  draw(columns: Column[], colouring: Colouring): void {
    const { side, top, bottom } = MARGIN;
    const { candidates } = this.selection;
    this.colouring = colouring;
    this.surface.container.style.minWidth = `${2 * side + (columns.length - 1) * LEAST_GAP}px`;
    const svg = this.surface.reset("Parallel coordinates");
    const { width, height } = this.surface;
    const gap = (width - 2 * side) / Math.max(columns.length - 1, 1);
    const floor = height - bottom - 6;
    this.traces = svg.append("g");
    this.axes = columns.map((column, i) => {
      const { values } = column;
      const hasGaps = candidates.some((row) => Number.isNaN(values[row]));
      const foot = hasGaps ? floor - ROOM_FOR_GAPS : height - bottom;
      const axis = new Axis(column, column.extent(candidates), [foot, top]);
      const group = addGroup(svg, side + i * gap, 0).attr("data-name", column.name);
      group.append("g").call(axis.ticks(d3.axisLeft, 5).tickSizeInner(4));
      const arrow = column.isObjective ? (column.role === "maximize" ? " ↑" : " ↓") : "";
      const title = shorten(column.caption, Math.floor(Math.min(gap, 2 * side) / 7.2)) + arrow;
      addText(group, title, 0, top - 14).attr(
        "class",
        column.isObjective ? "name objective" : "name",
      );
      if (hasGaps) addText(group, column.role === "variable" ? "inactive" : "none", 0, floor + 14);
      for (const mark of axis.marks()) {
        const line = addMark(group, mark, [-4, mark.place], [8, mark.place]);
        addText(line, mark.kind, i + 1 < columns.length ? 11 : 9, mark.place + 3, "start");
      }
      this.addBrush(group.append("g"), axis);
      return {
        x: side + i * gap,
        yOf: (row) => Math.min(axis.place(values[row]) || floor, height),
      };
    });
    this.hasBackground = false;
    this.paint();
    this.showFocus();
  }

  private addBrush(group: Group, axis: Axis): void {
    const [foot, head] = axis.scale.range();
    const brush = d3.brushY().extent([
      [-BRUSH_REACH, head - 4],
      [BRUSH_REACH, Math.max(foot, head) + 4],
    ]);
    group.call(brush);
    const [range] = this.selection.brushes.get(axis.column) ?? [];
    if (range) group.call(brush.move, axis.placesOf(range).reverse());
    brush.on("brush end", () => {
      const ends = d3.brushSelection(group.node() as SVGGElement) as [number, number] | null;
      this.selection.setBrush(axis.column, ends && [axis.between(...ends)]);
    });
  }

  private line(pen: Pen, row: number, colour: string): void {
    pen.strokeStyle = colour;
    pen.beginPath();
    for (const { x, yOf } of this.axes) pen.lineTo(x, yOf(row));
    pen.stroke();
  }

  private paint(): void {
    const { candidates, rows, study } = this.selection;
    const { background, foreground } = this.surface;
    const isPartial = rows.length < candidates.length;
    background.canvas.hidden = !isPartial;
    if (isPartial && !this.hasBackground) {
      const faint = themeColour("unselected");
      background.draw(sampleOf(candidates), (pen, row) => this.line(pen, row, faint));
      this.hasBackground = true;
    }
    const [solutions, others] = this.selection.partition().map(sampleOf);
    const opacity = (count: number) => Math.min(Math.max(5 / Math.sqrt(count), 0.08), 0.85);
    foreground.draw(solutions.concat(others), (pen, row) => {
      const isSolution = study.kinds[row] === Kind.Solution;
      pen.globalAlpha = opacity((isSolution ? solutions : others).length);
      pen.globalCompositeOperation = isSolution ? "source-over" : "destination-over";
      this.line(pen, row, this.colouring.of(row));
    });
  }

  private showFocus(): void {
    const trace = (row: number, kind: string) => {
      const points = this.axes.map(({ x, yOf }): Point => [x, yOf(row)]);
      this.traces
        .append("path")
        .attr("class", kind)
        .attr("d", d3.line()(points) ?? "");
    };
    const { compared, focused } = this.selection;
    this.traces.selectAll("*").remove();
    for (const row of compared) trace(row, "compared");
    if (focused !== null) trace(focused, "focus");
  }
}
