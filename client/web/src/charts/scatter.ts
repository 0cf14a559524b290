import { themeColour } from "../dom";
import { formatCount, formatNumber, shorten } from "../format";
import type { Column } from "../model/column";
import type { Selection } from "../model/selection";
import { Kind, type Study } from "../model/study";
import type { Extent } from "./axis";
import { type Colouring, colourOfKind } from "./colours";
import { Plane } from "./plane";
import { addGroup, addMark, addText, type Group, type Pen, type Point, Surface } from "./surface";

const OTHER_KINDS = [Kind.Dominated, Kind.Infeasible, Kind.Failed];
const FEW_SOLUTIONS = 3;
const LEAST_DRAG = 4; // In pixels.

/** What has to be drawn as not selected: nothing, solutions, or every kind. */
type Backdrop = "plain" | "ringed" | "faded";

/** The front, over the other evaluations. */
export class Scatter {
  private readonly study: Study;
  private readonly surface: Surface;
  private plane!: Plane;
  private colouring!: Colouring;
  private rings!: Group;
  private backdrop: Backdrop = "plain";

  constructor(
    container: HTMLElement,
    private readonly selection: Selection,
  ) {
    this.study = selection.study;
    this.surface = new Surface(container);
    selection.on("select", () => {
      if (this.backdrop !== this.backdropWanted) this.paintBackground();
      this.paintSelection();
    });
    selection.on("focus", () => this.showFocus());
    this.surface.describeOnHover((place) => this.describe(this.nearest(place)));
    let pressedAt: Point = [0, 0];
    container.onpointerdown = (event) => {
      pressedAt = this.surface.placeOf(event);
    };
    container.onpointerup = (event) => {
      const [x, y] = this.surface.placeOf(event);
      const isClick = Math.hypot(x - pressedAt[0], y - pressedAt[1]) < LEAST_DRAG;
      const row = isClick ? this.nearest(pressedAt) : null;
      if (row !== null) selection.focus(row);
    };
    container.onkeydown = (event) => this.step(event);
  }

  draw(columns: Column[], colouring: Colouring): void {
    this.colouring = colouring;
    const extents = columns.map((column) => this.extentOf(column));
    this.plane = new Plane(this.surface, columns, extents);
    this.addMarks();
    this.addCountOfMissing(columns);
    if (this.study.front.length > 1)
      this.addLegend(addGroup(this.plane.svg, this.surface.width - 12, 4));
    this.addBrush();
    this.rings = this.plane.svg.append("g");
    this.paintBackground();
    this.paintSelection();
    this.showFocus();
  }

  /** Near a front, if that is what is being chosen from: a few poor designs would hide its shape. */
  private extentOf(column: Column): Extent {
    const { front, rows, rowsOf } = this.study;
    const { isOfFront, candidates } = this.selection;
    const [least, most] = column.extent(front);
    if (!isOfFront || !column.isObjective || front.length <= FEW_SOLUTIONS || !(least < most)) {
      return column.extent(isOfFront ? rows : candidates);
    }
    const window: Extent = column.isLog
      ? [least / Math.sqrt(most / least), most * Math.sqrt(most / least)]
      : [least - (most - least) / 2, most + (most - least) / 2];
    const near = column.extent(rowsOf[Kind.Dominated], window);
    return d3.extent([least, most, ...near]) as Extent;
  }

  private shownRows(kind: Kind): number[] {
    return this.selection.hiddenKinds.has(kind) ? [] : this.study.rowsOf[kind];
  }

  private nearest(place: Point): number | null {
    const others = () =>
      OTHER_KINDS.flatMap((kind) => this.plane.nearest(this.shownRows(kind), place) ?? []);
    return this.plane.nearest(this.study.front, place) ?? this.plane.nearest(others(), place);
  }

  private describe(row: number | null): string | null {
    if (row === null) return null;
    const { numbers, kinds, variables } = this.study;
    const columns = new Set([this.plane.across.column, this.plane.up.column, ...variables]);
    const lines = [...columns]
      .slice(0, 10)
      .map((column) => `${column.caption}: ${column.show(row)}`);
    const heading = `No. ${numbers[row]}, ${this.study.nameOf(kinds[row])}`;
    return [heading, ...lines.map((line) => shorten(line, 40))].join("\n");
  }

  /** The arrow keys walk along the selection, from left to right. */
  private step(event: KeyboardEvent): void {
    const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    const { values } = this.plane.across.column;
    const rows = this.selection.rows.filter((row) => this.plane.shows(row));
    rows.sort((a, b) => values[a] - values[b]);
    const place = rows.indexOf(this.selection.focused ?? -1);
    const next = rows[place < 0 ? 0 : place + direction];
    if (next !== undefined) this.selection.focus(next);
  }

  private addMarks(): void {
    const { svg, across, up, corners } = this.plane;
    const [[left, head], [right, foot]] = corners;
    for (const mark of across.marks()) {
      const line = addMark(svg, mark, [mark.place, foot], [mark.place, head]);
      const isLeft = mark.place < (left + right) / 2;
      addText(line, mark.kind, mark.place + (isLeft ? 4 : -4), foot - 5, isLeft ? "start" : "end");
    }
    for (const mark of up.marks()) {
      const line = addMark(svg, mark, [left, mark.place], [right, mark.place]);
      addText(line, mark.kind, right, mark.place - 4, "end");
    }
  }

  private addCountOfMissing([x, y]: Column[]): void {
    let [valueless, outside] = [0, 0];
    for (const row of this.study.rows) {
      if (Number.isNaN(x.values[row] + y.values[row])) valueless++;
      else if (!this.plane.shows(row)) outside++;
    }
    const { svg, corners } = this.plane;
    const notes = [
      ...(outside ? [`${formatCount(outside)} out of view`] : []),
      ...(valueless ? [`${formatCount(valueless)} with no value`] : []),
    ];
    notes.forEach((note, i) => {
      addText(svg, note, corners[1][0], corners[0][1] + 12 + 13 * i, "end").classed("haloed", true);
    });
  }

  /** From its right end leftwards. */
  private addLegend(legend: Group): void {
    const { palette, column, isNominal, extent } = this.colouring;
    let x = 0;
    const word = (text: string) => {
      x -=
        (addText(legend, text, x - 4, 9, "end")
          .node()
          ?.getComputedTextLength() ?? 0) + 8;
    };
    const swatch = (colour: string, width: number) => {
      x -= width;
      const box = legend.append("rect").attr("x", x).attr("fill", colour);
      box.attr("width", width + 0.5).attr("height", 10);
    };
    const spell = (value: number) =>
      column.labels?.[value] ?? formatNumber(Number(value.toPrecision(3)));
    if (isNominal) {
      for (let code = palette.length - 1; code >= 0; code--) {
        word(shorten(spell(code), palette.length > 4 ? 5 : 12));
        swatch(palette[code], 10);
        x -= 4;
      }
    } else if (extent[0] < extent[1]) {
      word(shorten(spell(extent[1]), 12));
      for (const colour of [...palette].reverse()) swatch(colour, 2);
      word(shorten(spell(extent[0]), 12));
    }
  }

  private addBrush(): void {
    const { svg, across, up, corners } = this.plane;
    const brush = d3.brush().extent(corners);
    const group = svg.append("g").call(brush);
    const ranges = this.selection.brushes.get(this);
    if (ranges) {
      const [[west, east], [south, north]] = [across.placesOf(ranges[0]), up.placesOf(ranges[1])];
      group.call(brush.move, [
        [west, north],
        [east, south],
      ]);
    }
    brush.on("brush end", () => {
      const box = d3.brushSelection(group.node() as SVGGElement) as [Point, Point] | null;
      const within = box && [
        across.between(box[0][0], box[1][0]),
        up.between(box[0][1], box[1][1]),
      ];
      this.selection.setBrush(this, within);
    });
  }

  private get backdropWanted(): Backdrop {
    if (this.selection.brushes.size === 0) return "plain";
    return this.selection.isOfFront ? "ringed" : "faded";
  }

  private paintBackground(): void {
    const { background } = this.surface;
    this.backdrop = this.backdropWanted;
    background.clear();
    for (const kind of OTHER_KINDS) {
      const colour = this.backdrop === "faded" ? themeColour("unselected") : colourOfKind(kind);
      this.plane.plot(background, this.shownRows(kind), kind, colour);
    }
    if (this.backdrop === "plain") return;
    this.plane.plot(background, this.study.front, Kind.Solution, themeColour("passed-over"));
  }

  private paintSelection(): void {
    const { foreground } = this.surface;
    const [solutions, others] = this.selection.partition();
    const paintOthers = () => {
      const byKind: number[][] = [[], [], []];
      for (const row of this.backdrop === "faded" ? others : [])
        byKind[this.study.kinds[row]].push(row);
      for (const kind of OTHER_KINDS) {
        this.plane.plot(foreground, byKind[kind], kind, colourOfKind(kind));
      }
    };
    foreground.draw(solutions, (pen, row) => this.dot(pen, row), paintOthers);
  }

  private dot(pen: Pen, row: number): void {
    const place = this.plane.placeOf(row);
    if (!place) return;
    const { across, up } = this.plane;
    const count = this.study.front.length;
    const hasBars = across.column.errors || up.column.errors; // A large dot would hide them.
    const radius = count < 300 && !hasBars ? 4.5 : count < 3000 ? 2.8 : 1.7;
    pen.fillStyle = pen.strokeStyle = this.colouring.of(row);
    pen.beginPath();
    pen.arc(...place, radius, 0, 2 * Math.PI);
    pen.fill();
    if (!hasBars) return;
    const [[west, east], [south, north]] = [across, up].map((axis) =>
      axis.placesOf([axis.column, ...axis.column.interval(row)]),
    );
    pen.beginPath();
    pen.moveTo(west, place[1]);
    pen.lineTo(east, place[1]);
    pen.moveTo(place[0], south);
    pen.lineTo(place[0], north);
    pen.stroke();
  }

  private showFocus(): void {
    const ring = (row: number | null, kind: string) => {
      const place = row === null ? null : this.plane.placeOf(row);
      if (place)
        addGroup(this.rings, ...place)
          .append("circle")
          .attr("class", kind)
          .attr("r", 8);
    };
    this.rings.selectAll("*").remove();
    for (const row of this.selection.compared) ring(row, "compared");
    ring(this.selection.focused, "focus");
  }
}
