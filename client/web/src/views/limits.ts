import { element, make } from "../dom";
import type { Column } from "../model/column";
import type { Range, Selection } from "../model/selection";

const MOST_COLUMNS = 60;

/** Typed bounds: a brush for the keyboard, and for exact numbers. */
export class Limits {
  private readonly fields = new Map<Column, HTMLInputElement[]>();

  constructor(private readonly selection: Selection) {}

  draw(): void {
    const numeric = ({ labels, isEmpty }: Column) => !labels && !isEmpty;
    for (const column of this.selection.study.plottable.filter(numeric).slice(0, MOST_COLUMNS)) {
      if (this.fields.has(column)) continue;
      const ends = ["at least", "at most"].map((placeholder) => {
        const ariaLabel = `${column.name} ${placeholder}`;
        const oninput = () => this.apply();
        return make("input", { type: "number", step: "any", placeholder, ariaLabel, oninput });
      });
      this.fields.set(column, ends);
      element("limits").append(make("span", {}, column.caption), ...ends);
    }
  }

  clear(): void {
    for (const field of [...this.fields.values()].flat()) field.value = "";
  }

  private apply(): void {
    const ranges = [...this.fields]
      .filter(([, ends]) => ends.some(({ value }) => value !== ""))
      .map(([column, [least, most]]): Range => {
        return [column, Number(least.value || -Infinity), Number(most.value || Infinity)];
      });
    this.selection.setBrush(this, ranges.length > 0 ? ranges : null);
  }
}
