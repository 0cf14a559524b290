import type { ColumnData } from "../data";
import { formatNumber, formatTime } from "../format";

export interface Mark {
  kind: "threshold" | "target";
  value: number;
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

  /** As result files have them. Null stands for none, as of an inactive variable. */
  readonly texts: (string | null)[] = [];
  /** NaN stands for none, and a label's value is its place in `labels`. */
  readonly values: number[] = [];
  labels?: string[];
  isWhole = true;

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
    this.texts.length = this.values.length = Math.min(firstRow, this.values.length);
    while (this.values.length < firstRow) this.push(null, Number.NaN);
    if (data.numbers === undefined) return void this.takeLabels(data);
    for (const text of data.numbers.split(",").slice(0, -1)) {
      const value = text ? Number(text) : Number.NaN;
      this.isWhole &&= !text || Number.isInteger(value);
      this.push(text || null, value);
    }
  }

  private push(text: string | null, value: number): void {
    this.texts.push(text);
    this.values.push(value);
  }

  private takeLabels({ labels = [], csvLabels = [], codes = [], order }: ColumnData): void {
    labels.forEach((label, i) => {
      this.csvLabels.set(label, csvLabels[i]);
    });
    const earlier = this.labels ? [] : this.texts.filter((text) => text !== null);
    const added = [...new Set([...earlier, ...labels])].filter((label) => !this.codes.has(label));
    this.labels ??= [];
    for (const label of added) this.codes.set(label, this.labels.push(label) - 1);
    // Details make no axis, and may have a label for every row.
    const needsOrder = added.length > 0 && this.role !== "detail";
    if (needsOrder) {
      const places = new Map(order.map((label, i) => [label, i]));
      const place = (label: string) => places.get(label) ?? order.length;
      this.labels.sort((a, b) => place(a) - place(b) || d3.ascending(a, b));
      this.codes = new Map(this.labels.map((label, i) => [label, i]));
    }
    if (needsOrder || earlier.length > 0) {
      this.texts.forEach((text, row) => {
        this.values[row] = this.codeOf(text);
      });
    }
    for (const code of codes) {
      const label = code === null ? null : labels[code];
      this.push(label, this.codeOf(label));
    }
  }

  codeOf(label: string | null): number {
    return (label === null ? undefined : this.codes.get(label)) ?? Number.NaN;
  }

  show(row: number): string {
    const text = this.texts[row];
    if (text === null) return this.role === "variable" ? "–" : "";
    if (this.role === "time") return formatTime(1000 * this.values[row]);
    const isExact = this.labels || (this.role === "variable" && !/\.\d{7}/.test(text));
    return isExact ? text : formatNumber(this.values[row]);
  }

  csv(row: number): string {
    const text = this.texts[row];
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
    for (const row of rows) {
      const value = this.values[row];
      if (!(value > floor && value >= low && value <= high)) continue;
      const error = this.errors?.values[row] || 0;
      least = Math.min(least, value - error > floor ? value - error : value);
      most = Math.max(most, value + error);
    }
    return least <= most ? [least, most] : [Number.NaN, Number.NaN];
  }
}
