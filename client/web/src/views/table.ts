import { element, enable, fillRows, make, setText } from "../dom";
import { formatCount, shorten } from "../format";
import type { Column } from "../model/column";
import type { Selection } from "../model/selection";

const ROWS_A_PAGE = 12;
const MOST_COLUMNS = 120; // The download and the detail have them all.

/** The selected designs, a page at a time. */
export class Table {
  private readonly table = element<HTMLTableElement>("table");
  private columns: Column[] = [];
  private key?: Column;
  private isDescending = false;
  private order: number[] = [];
  private rows: number[] = [];
  private start = 0;

  constructor(private readonly selection: Selection) {
    element("previous").onclick = () => this.turnTo(this.start - ROWS_A_PAGE);
    element("next").onclick = () => this.turnTo(this.start + ROWS_A_PAGE);
    selection.on("select", () => this.filter(0));
    selection.on("focus", () => this.turnTo(this.start));
  }

  draw(): void {
    const columns = this.selection.study.readable.slice(0, MOST_COLUMNS);
    if (columns.length !== this.columns.length) {
      const headers = columns.map((column) => {
        const onclick = () => this.sortBy(column, column === this.key && !this.isDescending, 0);
        const button = make("button", { onclick }, column.title);
        return make("th", { className: column.isObjective ? "objective" : "" }, button);
      });
      this.table.rows[0].replaceChildren(make("th", {}, "No."), ...headers);
    }
    this.columns = columns;
    if (this.key) this.sortBy(this.key, this.isDescending, this.start);
    else this.sortBy(columns[0], columns[0].role === "maximize", 0);
  }

  private sortBy(column: Column, isDescending: boolean, start: number): void {
    [this.key, this.isDescending] = [column, isDescending];
    const { values } = column;
    const sign = isDescending ? -1 : 1;
    const { candidates } = this.selection;
    const valued = candidates.filter((row) => !Number.isNaN(values[row]));
    valued.sort((a, b) => sign * (values[a] - values[b]));
    this.order = valued.concat(candidates.filter((row) => Number.isNaN(values[row])));
    const direction = isDescending ? "descending" : "ascending";
    this.columns.forEach((other, i) => {
      this.table.rows[0].cells[i + 1].ariaSort = other === column ? direction : null;
    });
    this.filter(start);
  }

  private filter(start: number): void {
    const { study, rows } = this.selection;
    const isSelected = new Uint8Array(study.kinds.length);
    for (let i = 0; i < rows.length; i++) isSelected[rows[i]] = 1;
    this.rows = [];
    for (let i = 0, all = this.order; i < all.length; i++) {
      if (isSelected[all[i]]) this.rows.push(all[i]);
    }
    this.turnTo(start < this.rows.length ? start : 0);
  }

  private turnTo(start: number): void {
    const { study, focused } = this.selection;
    const [body] = this.table.tBodies;
    const page = this.rows.slice(start, start + ROWS_A_PAGE);
    this.start = start;
    fillRows(
      body,
      page.map((row) => [
        String(study.numbers[row]),
        ...this.columns.map((column) => shorten(column.show(row), 60)),
      ]),
    );
    page.forEach((row, i) => {
      const line = body.rows[i];
      line.tabIndex = 0;
      line.className = `${study.nameOf(study.kinds[row])}${row === focused ? " focused" : ""}`;
      line.onclick = () => this.selection.focus(row);
      line.onkeydown = ({ key }) => (key === "Enter" ? line.click() : undefined);
    });
    const end = start + page.length;
    const [first, last, all] = [start + 1, end, this.rows.length].map(formatCount);
    const note =
      this.columns.length < study.readable.length ? `, first ${MOST_COLUMNS} columns` : "";
    setText("page", page.length ? `${first} to ${last} of ${all}${note}` : "none");
    enable("previous", start > 0);
    enable("next", end < this.rows.length);
  }
}
