import type { Bar, WorkerData } from "../data";
import { themeColour } from "../dom";
import { formatDuration, shorten } from "../format";
import { addGroup, addText, Surface } from "./surface";

const MARGIN = { right: 28, top: 4, bottom: 26 };
const TALLEST_LANE = 22;
const USUAL_HEIGHT = 440;
const GAP = 6; // Between workers.

/** A lane for each slot of each worker, and a bar for each attempt. */
export class Timeline {
  private readonly surface: Surface;
  private boxes: { bar: Bar; x: number; y: number; width: number }[] = [];
  private workers: WorkerData[] = [];
  private lane = 0;

  constructor(container: HTMLElement) {
    this.surface = new Surface(container);
    this.surface.describeOnHover(([x, y]) => {
      const hit = this.boxes.find(
        (box) => x >= box.x && x <= box.x + box.width && y >= box.y && y <= box.y + this.lane,
      );
      if (!hit) return null;
      const [worker, , , seconds, evaluation, failed] = hit.bar;
      const name = shorten(this.workers[worker].name, 40);
      return `No. ${evaluation}${failed ? ", failed" : ""}\n${formatDuration(seconds)} on ${name}`;
    });
  }

  draw(workers: WorkerData[], bars: Bar[]): void {
    this.workers = workers;
    const present = [...new Set(bars.map(([worker]) => worker))].sort(d3.ascending);
    const lanes = d3.sum(present, (worker) => workers[worker].slots);
    this.lane = Math.max(Math.min(USUAL_HEIGHT / lanes, TALLEST_LANE), 2);
    const tops = new Map<number, number>();
    let bottom = MARGIN.top;
    for (const worker of present) {
      tops.set(worker, bottom);
      bottom += workers[worker].slots * this.lane + (this.lane > GAP ? GAP : 1);
    }
    this.surface.container.style.height = `${bottom + MARGIN.bottom}px`;
    const svg = this.surface.reset("Each worker's attempts, by time");
    const left = Math.min(this.surface.width / 4, 150);
    const end = Math.max(...bars.map(([, , start, seconds]) => start + seconds));
    const times = [bars[0][2], end].map((time) => 1000 * time);
    const across = d3
      .scaleLinear()
      .domain(times)
      .range([left, this.surface.width - MARGIN.right]);
    const clock = d3.scaleTime().domain(times).range(across.range());
    const span = end - bars[0][2];
    const pattern = span < 8 ? "%M:%S.%L" : span < 86_400 ? "%H:%M:%S" : "%b %d %H:%M";
    const axis = d3
      .axisBottom<Date>(clock)
      .ticks(this.surface.width / 150)
      .tickSizeOuter(0);
    addGroup(svg, 0, bottom).call(axis.tickFormat(d3.timeFormat(pattern)));
    for (const [worker, top] of tops) {
      const height = workers[worker].slots * this.lane;
      const name = shorten(workers[worker].name || "unnamed", Math.floor(left / 7));
      if (height >= 9) addText(svg, name, left - 8, top + height / 2 + 4, "end");
    }
    this.boxes = bars.map((bar) => {
      const [worker, slot, start, seconds] = bar;
      const [x, last] = [start, start + seconds].map((time) => across(1000 * time) ?? 0);
      return {
        bar,
        x,
        y: (tops.get(worker) ?? 0) + slot * this.lane,
        width: Math.max(last - x, 1),
      };
    });
    this.paint();
  }

  /** A failure is thinner too, so that colour is not all that shows it. */
  private paint(): void {
    const { pen } = this.surface.foreground;
    const [usual, failed] = [themeColour("accent"), themeColour("failed")];
    this.surface.foreground.clear();
    for (const { bar, x, y, width } of this.boxes) {
      const inset = this.lane * (bar[5] ? 0.28 : 0.08);
      pen.fillStyle = bar[5] ? failed : usual;
      pen.fillRect(x, y + inset, width > 3 ? width - 1 : width, this.lane - 2 * inset);
    }
  }
}
