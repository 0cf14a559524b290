import { shorten } from "../format";
import type { Column } from "../model/column";
import { Kind } from "../model/study";
import { Axis, type Extent } from "./axis";
import { addGroup, addText, type Group, type Layer, type Point, type Surface } from "./surface";

const MARGIN = { left: 68, right: 16, top: 28, bottom: 38 };
const PADDING = 0.04;
const MOST_SHAPES = 4000; // More than these are drawn as specks, pixel by pixel.
const REACH = 16; // How near to a point, in pixels, the pointer must be.

/** Two axes at right angles, and each row's place between them. */
export class Plane {
  readonly svg: Group;
  readonly across: Axis;
  readonly up: Axis;
  readonly corners: [Point, Point];
  private places?: [xs: Float32Array, ys: Float32Array];

  constructor(surface: Surface, [x, y]: Column[], [xExtent, yExtent]: Extent[]) {
    this.svg = surface.reset(`${y.title} against ${x.title}`);
    const { width, height } = surface;
    const { left, top } = MARGIN;
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    this.corners = [
      [left, top],
      [Math.max(right, left), Math.max(bottom, top)],
    ];
    this.across = new Axis(x, xExtent, [left, right], PADDING);
    this.up = new Axis(y, yExtent, [bottom, top], PADDING);
    const rungs = this.up.ticks(d3.axisLeft, Math.max(height / 70, 3));
    addGroup(this.svg, 0, bottom).call(this.across.ticks(d3.axisBottom, Math.max(width / 110, 3)));
    addGroup(this.svg, left, 0)
      .attr("class", "rungs")
      .call(rungs.tickSizeInner(left - right));
    addText(this.svg, shorten(x.title, 40), (left + right) / 2, height - 4).classed("name", true);
    addText(this.svg, shorten(y.title, 28), 0, top - 14, "start").classed("name", true);
  }

  private get xsAndYs() {
    this.places ??= [this.across.places(), this.up.places()];
    return this.places;
  }

  /** Null if it has no value, or is out of view. */
  placeOf(row: number): Point | null {
    return this.shows(row) ? [this.xsAndYs[0][row], this.xsAndYs[1][row]] : null;
  }

  shows(row: number): boolean {
    const places = this.xsAndYs;
    const { corners } = this;
    const x = places[0][row];
    const y = places[1][row];
    return x >= corners[0][0] && x <= corners[1][0] && y >= corners[0][1] && y <= corners[1][1];
  }

  nearest(rows: number[], [x, y]: Point): number | null {
    const [xs, ys] = this.xsAndYs;
    let nearest = null;
    let least = REACH ** 2;
    for (const row of rows) {
      const distance = (xs[row] - x) ** 2 + (ys[row] - y) ** 2;
      if (distance < least && this.shows(row)) [nearest, least] = [row, distance];
    }
    return nearest;
  }

  /** Each kind has its own shape, so that colour is not all that tells them apart. */
  plot(layer: Layer, rows: number[], kind: Kind, colour: string): void {
    if (rows.length > MOST_SHAPES) return void this.speckle(layer, rows, colour);
    const { pen } = layer;
    const size = rows.length > 1000 ? 2.2 : 3.2;
    [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [colour, colour, 1.3];
    for (const row of rows) {
      const place = this.placeOf(row);
      if (!place) continue;
      const [x, y] = place;
      pen.beginPath();
      if (kind === Kind.Failed) {
        for (const side of [-size, size]) {
          pen.moveTo(x - size, y - side);
          pen.lineTo(x + size, y + side);
        }
        pen.stroke();
      } else if (kind === Kind.Infeasible) {
        pen.moveTo(x, y - size);
        pen.lineTo(x + size, y + size * 0.8);
        pen.lineTo(x - size, y + size * 0.8);
        pen.closePath();
        pen.stroke();
      } else if (kind === Kind.Solution) {
        pen.arc(x, y, size, 0, 2 * Math.PI);
        pen.stroke();
      } else {
        pen.arc(x, y, size * 0.75, 0, 2 * Math.PI);
        pen.fill();
      }
    }
  }

  private speckle({ canvas, pen }: Layer, rows: number[], colour: string): void {
    const { r, g, b } = d3.rgb(colour);
    const [shade] = new Uint32Array(Uint8Array.of(r, g, b, 255).buffer);
    const image = pen.getImageData(0, 0, canvas.width, canvas.height);
    const pixels = new Uint32Array(image.data.buffer);
    const [xs, ys] = this.xsAndYs;
    const [density, width] = [devicePixelRatio, canvas.width];
    const side = Math.round(2 * density);
    for (const row of rows) {
      if (!this.shows(row)) continue;
      const corner =
        Math.round((ys[row] - 1) * density) * width + Math.round((xs[row] - 1) * density);
      for (let down = 0; down < side; down++) {
        for (let right = 0; right < side; right++) pixels[corner + down * width + right] = shade;
      }
    }
    pen.putImageData(image, 0, 0);
  }
}
