import type { ColumnData } from "../data";
import { formatNumber, formatTime, spellNumber } from "../format";

export interface Mark {
  kind: "threshold" | "target";
  value: number;
}

function unpack(base64: string): Float64Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float64Array(bytes.buffer);
}

export class Column {
  readonly name: string;
  readonly csvName: string;
  readonly role: ColumnData["role"];
  readonly isObjective: boolean;
  readonly caption: string;
  readonly title: string;
  isLog: boolean;
  marks: Mark[] = [];
  /** Its standard errors, in a noisy job. */
  errors?: Column;

  /** NaN stands for none, as of an inactive variable. A label's value is its place in `labels`. */
  values = new Float64Array();
  labels?: string[];
  isWhole = true;
  isEmpty = true;

  private readonly largeIntegers = new Map<number, string>();
  private readonly csvLabels = new Map<string, string>();
  private codes = new Map<string, number>();

  constructor(data: ColumnData) {
    this.name = data.name;
    this.csvName = data.csvName;
    this.role = data.role;
    this.isLog = data.isLog;
    this.isObjective = data.role === "minimize" || data.role === "maximize";
    this.caption = data.unit ? `${data.name} [${data.unit}]` : data.name;
    this.title = this.isObjective ? `${this.caption} (${data.role.slice(0, 3)})` : this.caption;
  }

  /** Replaces the rows from `firstRow` on. */
  take(data: ColumnData, firstRow: number): void {
    this.marks = (["threshold", "target"] as const).flatMap((kind) => {
      const value = data[kind];
      return value === undefined ? [] : [{ kind, value }];
    });
    const added = unpack(data.values);
    this.resize(firstRow, firstRow + added.length);
    if (data.labels) this.takeLabels(data, firstRow);
    const codes = data.labels?.map((label) => this.codeOf(label));
    for (let i = 0; i < added.length; i++) {
      if (Number.isNaN(added[i])) continue;
      this.values[firstRow + i] = codes ? codes[added[i]] : added[i];
      this.isWhole &&= Number.isInteger(added[i]);
      this.isEmpty = false;
    }
    for (const [row, digits] of data.largeIntegers ?? []) this.largeIntegers.set(row, digits);
  }

  /** With room to spare, so that each new result does not copy all the others. */
  private resize(kept: number, size: number): void {
    const old = this.values.subarray(0, kept);
    const fits = old.buffer.byteLength >= size * old.BYTES_PER_ELEMENT;
    const room = fits ? new Float64Array(old.buffer) : new Float64Array(Math.ceil(1.5 * size));
    if (!fits) room.set(old);
    this.values = room.subarray(0, size).fill(Number.NaN, old.length);
    for (const row of this.largeIntegers.keys()) {
      if (row >= kept) this.largeIntegers.delete(row);
    }
  }

  private takeLabels({ labels = [], csvLabels = [], order }: ColumnData, kept: number): void {
    labels.forEach((label, i) => {
      this.csvLabels.set(label, csvLabels[i]);
    });
    const added = labels.filter((label) => !this.codes.has(label));
    // Details make no axis, and may have a label for every row, so they are kept in no order.
    if (this.labels && (added.length === 0 || this.role === "detail")) {
      for (const label of added) this.codes.set(label, this.labels.push(label) - 1);
      return;
    }
    const texts = d3.range(kept).map((row) => this.text(row));
    const places = new Map(order.map((label, i) => [label, i]));
    const place = (label: string) => places.get(label) ?? order.length;
    this.labels = [...new Set([...texts.filter((text) => text !== null), ...labels])];
    this.labels.sort((a, b) => place(a) - place(b) || d3.ascending(a, b));
    this.codes = new Map(this.labels.map((label, i) => [label, i]));
    this.values.set(texts.map((text) => this.codeOf(text)));
  }

  /** As result files have it, or null. */
  text(row: number): string | null {
    const value = this.values[row];
    if (Number.isNaN(value)) return null;
    return this.labels?.[value] ?? this.largeIntegers.get(row) ?? spellNumber(value);
  }

  codeOf(label: string | null): number {
    return (label === null ? undefined : this.codes.get(label)) ?? Number.NaN;
  }

  show(row: number): string {
    const text = this.text(row);
    if (text === null) return this.role === "variable" ? "–" : "";
    if (this.role === "time") return formatTime(1000 * this.values[row]);
    const isExact = this.labels || (this.role === "variable" && !/\.\d{7}/.test(text));
    return isExact ? text : formatNumber(this.values[row]);
  }

  csv(row: number): string {
    const text = this.text(row);
    return text === null ? "" : (this.csvLabels.get(text) ?? text);
  }

  /** One standard error to either side. */
  interval(row: number): [number, number] {
    const error = this.errors?.values[row] || 0;
    return [this.values[row] - error, this.values[row] + error];
  }

  /** With any error bars. On a log scale, only of what is above 0. NaN if there is nothing. */
  extent(rows: readonly number[], [low, high] = [-Infinity, Infinity]): [number, number] {
    const floor = this.isLog ? 0 : -Infinity;
    let [least, most] = [Infinity, -Infinity];
    const { values, errors } = this;
    for (let i = 0; i < rows.length; i++) {
      const value = values[rows[i]];
      if (!(value > floor && value >= low && value <= high)) continue;
      const error = errors?.values[rows[i]] || 0;
      least = Math.min(least, value - error > floor ? value - error : value);
      most = Math.max(most, value + error);
    }
    return least <= most ? [least, most] : [Number.NaN, Number.NaN];
  }
}
