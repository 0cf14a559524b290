import { formatTick, shorten } from "../format";
import type { Column, Mark } from "../model/column";
import type { Range } from "../model/selection";

export type Extent = [least: number, most: number];
export type Scale = d3.ScaleContinuousNumeric<number, number>;

/** Powers of ten, and 2 and 5 times those if there is room. */
function logTicks([least, most]: number[], count: number): number[] {
  const decades = Math.log10(most / least);
  if (decades < 1) return d3.ticks(least, most, count);
  const stride = Math.ceil(decades / count);
  const powers = d3.range(Math.floor(Math.log10(least)), Math.log10(most) + 1e-9, stride);
  const digits = 2 * decades <= count ? [1, 2, 5] : [1];
  const ticks = d3.cross(powers, digits, (power, digit) => Number(`${digit}e${power}`));
  return ticks.filter((tick) => tick >= least && tick <= most);
}

/** A column's values from `extent` laid along `range`, in pixels. */
export class Axis {
  readonly scale: Scale;
  private readonly isLog: boolean;

  constructor(
    readonly column: Column,
    private readonly extent: Extent,
    range: [number, number],
    padding = 0,
  ) {
    this.isLog = column.isLog && !column.labels && extent[0] > 0;
    const level = this.isLog ? Math.log : Number;
    let [least, most] = extent.map((value) => level(value) || 0);
    // A mark far from the data would squeeze that into a corner.
    const near = column.marks
      .map(({ value }) => level(value))
      .filter((value) => Math.max(least - value, value - most) <= most - least);
    [least, most] = [Math.min(least, ...near), Math.max(most, ...near)];
    const spare = column.labels ? 0.4 : (most - least) * padding;
    const room = most > least ? spare : (!this.isLog && Math.abs(least) * 0.1) || 1;
    const domain = [least - room, most + room];
    const exact = room === 0 && near.length === 0 ? extent : domain.map(Math.exp);
    this.scale = this.isLog ? d3.scaleLog().domain(exact) : d3.scaleLinear().domain(domain);
    this.scale.range(range);
  }

  place(value: number): number {
    return this.scale(value) ?? Number.NaN;
  }

  /** Of every row. NaN for one with no value. */
  places(): Float32Array {
    const level = this.isLog ? Math.log : (value: number) => value;
    const [least, most] = this.scale.domain().map(level);
    const [start, end] = this.scale.range();
    const { values } = this.column;
    const places = new Float32Array(values.length);
    for (let row = 0; row < values.length; row++) {
      places[row] = start + ((level(values[row]) - least) / (most - least)) * (end - start);
    }
    return places;
  }

  /** The values between two places. */
  between(one: number, other: number): Range {
    const ends = [this.scale.invert(one), this.scale.invert(other)];
    // A drag gives many more digits than it means.
    const rounded = ends.map((end) => {
      const digits = Math.ceil(Math.log10(Math.abs(end / (ends[0] - ends[1])))) + 4;
      return digits < 16 ? Number(end.toPrecision(Math.max(digits, 4))) : end;
    });
    return [this.column, Math.min(...rounded), Math.max(...rounded)];
  }

  /** Where a range's ends lie, or the axis's own if they are beyond it. */
  placesOf([, least, most]: Range): number[] {
    const [low, high] = this.scale.domain();
    return [least, most].map((value) => this.place(Math.min(Math.max(value, low), high)));
  }

  /** Its threshold and target, if it reaches them. */
  marks(): (Mark & { place: number })[] {
    const [least, most] = this.scale.domain();
    return this.column.marks
      .filter(({ value }) => value >= least && value <= most)
      .map((mark) => ({ ...mark, place: this.place(mark.value) }));
  }

  /** With about `count` ticks, at values that the column could have. */
  ticks(side: typeof d3.axisLeft, count: number): d3.Axis<number> {
    const axis = side<number>(this.scale).tickSizeOuter(0);
    const { labels, isWhole } = this.column;
    const [least, most] = this.extent;
    if (labels) {
      axis.tickValues(d3.range(least, most + 1, Math.ceil((most - least + 1) / (2 * count))));
      return axis.tickFormat((code) => shorten(labels[code], 12));
    }
    let ticks = this.isLog ? logTicks(this.scale.domain(), count) : this.scale.ticks(count);
    if (!(least < most)) ticks = least === most ? [least] : [];
    return axis.tickValues(isWhole ? ticks.filter(Number.isInteger) : ticks).tickFormat(formatTick);
  }
}
