import { formatTick } from "../format";
import { addGroup, addText, type Point, type Surface } from "./surface";

const MARGIN = { left: 64, right: 24, top: 12, bottom: 38 };

export interface Quantity {
  title: string;
  format?: (value: number) => string;
  isWhole?: boolean;
}

/** How something went, from a start at 0. */
export function drawCurve(surface: Surface, x: Quantity, y: Quantity, data: Point[]): void {
  const svg = surface.reset(`${y.title} by ${x.title}`);
  const { width, height } = surface;
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const ys = data.map((point) => point[1]);
  const across = d3
    .scaleLinear()
    .domain([0, data.at(-1)?.[0] || 1])
    .range([MARGIN.left, right]);
  const up = d3
    .scaleLinear()
    .domain([Math.min(...ys), Math.max(...ys)])
    .range([bottom, MARGIN.top]);
  up.nice(4);
  const ticksOf = (axis: d3.Axis<number>, ticks: number[], { format, isWhole }: Quantity) =>
    axis
      .tickValues(isWhole ? ticks.filter(Number.isInteger) : ticks)
      .tickFormat(format ?? formatTick);
  const rungs = d3.axisLeft<number>(up).tickSizeInner(MARGIN.left - right);
  addGroup(svg, MARGIN.left, 0)
    .attr("class", "rungs")
    .call(ticksOf(rungs, up.ticks(4), y));
  addGroup(svg, 0, bottom).call(
    ticksOf(d3.axisBottom<number>(across), across.ticks(width / 110), x),
  );
  addText(svg, x.title, (MARGIN.left + right) / 2, height - 4).classed("name", true);
  const points = data.map((point): Point => [across(point[0]) ?? 0, up(point[1]) ?? 0]);
  svg
    .append("path")
    .attr("class", "area")
    .attr("d", d3.area().y0(bottom)(points) ?? "");
  svg
    .append("path")
    .attr("class", "curve")
    .attr("d", d3.line()(points) ?? "");
}
