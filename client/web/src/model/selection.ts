import type { Column } from "./column";
import { Kind, type Study } from "./study";

export type Range = [column: Column, least: number, most: number];

type Change = "select" | "focus";

/** What the reader has chosen: a set of rows, one to see in detail, and a few to compare. */
export class Selection {
  /** Whether it chooses among solutions alone. */
  isOfFront = true;
  readonly hiddenKinds = new Set<Kind>();
  readonly brushes = new Map<unknown, Range[]>();
  candidates: number[] = [];
  rows: number[] = [];

  // These are evaluations' numbers, which outlast an update. With no focus, the knee has it.
  private focusedNumber: number | null = null;
  private comparedNumbers: number[] = [];
  private readonly listeners: Record<Change, (() => void)[]> = { select: [], focus: [] };

  constructor(readonly study: Study) {}

  on(change: Change, listener: () => void): void {
    this.listeners[change].push(listener);
  }

  announce(change: Change): void {
    for (const listener of this.listeners[change]) listener();
  }

  /** After the study or the scope has changed. The caller then redraws everything. */
  renew(): void {
    const { front, rows, kinds } = this.study;
    this.candidates = this.isOfFront
      ? front
      : rows.filter((row) => !this.hiddenKinds.has(kinds[row]));
    this.filter();
  }

  get ranges(): Range[] {
    return [...this.brushes.values()].flat();
  }

  private filter(): void {
    this.rows = this.candidates;
    for (const [{ values }, least, most] of this.ranges) {
      const within = [];
      for (let i = 0, all = this.rows; i < all.length; i++) {
        const value = values[all[i]];
        if (value >= least && value <= most) within.push(all[i]);
      }
      this.rows = within;
    }
  }

  setBrush(owner: unknown, ranges: Range[] | null): void {
    if (ranges) this.brushes.set(owner, ranges);
    else if (!this.brushes.delete(owner)) return;
    this.filter();
    this.announce("select");
  }

  get focused(): number | null {
    const chosen = this.focusedNumber === null ? null : this.study.rowOf(this.focusedNumber);
    return chosen ?? this.study.knee;
  }

  focus(row: number | null): void {
    this.focusedNumber = row === null ? null : this.study.numbers[row];
    this.announce("focus");
  }

  get compared(): number[] {
    return this.comparedNumbers.flatMap((number) => this.study.rowOf(number) ?? []);
  }

  toggleCompared(row: number): void {
    const number = this.study.numbers[row];
    const others = this.comparedNumbers.filter((other) => other !== number);
    const isNew = others.length === this.comparedNumbers.length;
    this.comparedNumbers = isNew ? [...others, number] : others;
    this.announce("focus");
  }

  /** The selected solutions, and the rest of the selection. */
  partition(): [solutions: number[], others: number[]] {
    const end = this.rows.findIndex((row) => this.study.kinds[row] !== Kind.Solution);
    return end < 0 ? [this.rows, []] : [this.rows.slice(0, end), this.rows.slice(end)];
  }
}
