// What every chart is drawn on. Marks go on canvases, and axes and brushes on an SVG above them.

import { make } from "../dom";
import type { Mark } from "../model/column";

export type Group = d3.Selection<SVGGElement, unknown, null, undefined>;
export type Pen = CanvasRenderingContext2D;
export type Point = [x: number, y: number];

const MILLISECONDS_A_FRAME = 8;
const ROWS_A_BATCH = 50;

/** From 0 to 1, and without any order that rows have. */
export function scramble(row: number): number {
  return (Math.imul(row, 0x9e3779b1) >>> 0) / 2 ** 32;
}

export class Layer {
  readonly canvas = make("canvas", { ariaBusy: "false" });
  readonly pen = this.canvas.getContext("2d", { willReadFrequently: true }) as Pen;
  private frame = 0;

  resize(width: number, height: number): void {
    const [across, down] = [width, height].map((side) => Math.ceil(side * devicePixelRatio) || 1);
    if (this.canvas.width !== across || this.canvas.height !== down) {
      [this.canvas.width, this.canvas.height] = [across, down];
    }
    this.pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  }

  clear(): void {
    cancelAnimationFrame(this.frame);
    this.canvas.ariaBusy = "false";
    this.pen.clearRect(0, 0, 1e5, 1e5);
  }

  /** A few rows at a time, so that a large front never blocks the page. */
  draw(rows: number[], drawRow: (pen: Pen, row: number) => void, drawFirst?: () => void): void {
    cancelAnimationFrame(this.frame);
    this.canvas.ariaBusy = "true";
    // In a mixed order, so that the first frame already shows the whole shape.
    const queue = [...rows].sort((a, b) => scramble(a) - scramble(b));
    const step = () => {
      if (queue.length === rows.length) {
        this.clear();
        drawFirst?.();
      }
      const deadline = performance.now() + MILLISECONDS_A_FRAME;
      while (queue.length && performance.now() < deadline) {
        for (const row of queue.splice(-ROWS_A_BATCH)) drawRow(this.pen, row);
        this.pen.getImageData(0, 0, 1, 1); // Has the drawing done now, while it is timed.
      }
      this.canvas.ariaBusy = String(queue.length > 0);
      if (queue.length) this.frame = requestAnimationFrame(step);
    };
    this.frame = requestAnimationFrame(step);
  }
}

export class Surface {
  readonly background = new Layer();
  readonly foreground = new Layer();
  width = 0;
  height = 0;
  private readonly frame: d3.Selection<SVGSVGElement, unknown, null, undefined>;

  constructor(readonly container: HTMLElement) {
    container.append(this.background.canvas, this.foreground.canvas);
    this.frame = d3.select(container).append("svg").attr("role", "img");
  }

  /** Fits the container, and gives an empty group to draw in. */
  reset(description: string): Group {
    ({ clientWidth: this.width, clientHeight: this.height } = this.container);
    this.background.resize(this.width, this.height);
    this.foreground.resize(this.width, this.height);
    this.frame.attr("aria-label", description).selectAll("*").remove();
    return this.frame.append("g");
  }

  placeOf({ clientX, clientY }: MouseEvent): Point {
    const box = this.container.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  }

  /** Shows beside the pointer whatever `describe` says of its place. */
  describeOnHover(describe: (place: Point) => string | null): void {
    const tip = this.container.appendChild(make("div", { className: "tip", hidden: true }));
    this.container.onpointermove = (event) => {
      const [x, y] = this.placeOf(event);
      const text = event.buttons ? null : describe([x, y]);
      tip.hidden = text === null;
      tip.textContent = text;
      const isLeft = x < this.width / 2;
      tip.style.inset = isLeft
        ? `${y + 12}px auto auto ${x + 12}px`
        : `${y + 12}px ${this.width - x + 12}px auto auto`;
    };
    this.container.onpointerleave = () => {
      tip.hidden = true;
    };
  }
}

export function addGroup(parent: Group, x: number, y: number): Group {
  return parent.append("g").attr("transform", `translate(${x},${y})`);
}

export function addText(parent: Group, text: string, x: number, y: number, anchor = "middle") {
  return parent.append("text").attr("x", x).attr("y", y).attr("text-anchor", anchor).text(text);
}

/** A threshold or target, as a line from one point to another. */
export function addMark(parent: Group, { kind, value }: Mark, from: Point, to: Point): Group {
  const mark = parent.append("g").attr("class", `mark ${kind}`).attr("data-value", value);
  mark.append("path").attr("d", d3.line()([from, to]) ?? "");
  return mark;
}
