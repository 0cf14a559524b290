import type { TableData } from "../data";
import { Column } from "./column";

/** The first four are as the command numbers them. */
export enum Kind {
  Dominated,
  Infeasible,
  Failed,
  Void,
  Solution,
}

/** The evaluations, as a table that grows. */
export class Study {
  readonly columns: Column[] = [];
  /** Those of a front's file. */
  own: Column[] = [];
  objectives: Column[] = [];
  variables: Column[] = [];
  /** Objectives first, and with the details that any row has. */
  readable: Column[] = [];
  plottable: Column[] = [];
  isNoisy = false;

  readonly numbers: number[] = [];
  readonly causes: number[] = [];
  kinds = new Uint8Array();
  /** The rows of each kind. Solutions come best first. */
  rowsOf: number[][] = [[], [], [], [], []];
  /** Every row that counts. */
  rows: number[] = [];
  knee: number | null = null;
  historySize = 0;
  leftOut = 0;

  private readonly storedKinds: number[] = [];

  get front(): number[] {
    return this.rowsOf[Kind.Solution];
  }

  take(table: TableData): void {
    table.columns.forEach((data, i) => {
      this.columns[i] ??= new Column(data);
      this.columns[i].take(data, table.firstRow);
    });
    this.columns.length = table.columns.length;
    const replaceTail = (kept: number[], added: number[]) => {
      kept.length = table.firstRow;
      for (const value of added) kept.push(value);
    };
    replaceTail(this.numbers, table.numbers);
    replaceTail(this.causes, table.causes);
    replaceTail(this.storedKinds, table.kinds);
    for (const row of table.voided) this.storedKinds[row] = Kind.Void;
    ({ knee: this.knee, historySize: this.historySize, leftOut: this.leftOut } = table);
    this.groupRows(table.front);
    this.groupColumns();
  }

  private groupRows(front: number[]): void {
    this.kinds = Uint8Array.from(this.storedKinds);
    for (const row of front) this.kinds[row] = Kind.Solution;
    this.rowsOf = [[], [], [], [], []];
    for (let row = 0; row < this.kinds.length; row++) this.rowsOf[this.kinds[row]].push(row);
    this.rowsOf[Kind.Solution] = front;
    this.rows = front.concat(...this.rowsOf.slice(0, Kind.Void));
  }

  private groupColumns(): void {
    const withRole = (...roles: Column["role"][]) =>
      this.columns.filter(({ role }) => roles.includes(role));
    const uncertainty = withRole("uncertainty");
    const constraints = withRole("constraint");
    const details = withRole("detail", "time").filter(({ isEmpty }) => !isEmpty);
    this.objectives = withRole("minimize", "maximize");
    this.variables = withRole("variable");
    this.own = [...this.variables, ...this.objectives, ...constraints, ...uncertainty];
    const numeric = [...this.objectives, ...uncertainty, ...this.variables, ...constraints];
    this.readable = [...numeric, ...details];
    this.plottable = [...numeric, ...details.filter((one) => !one.labels && one.role !== "time")];
    this.isNoisy = uncertainty.length > 0;
    this.objectives.forEach((column, j) => {
      column.errors = uncertainty[j];
    });
  }

  nameOf(kind: Kind): string {
    const dominated = this.isNoisy ? "measured" : "dominated";
    return [dominated, "infeasible", "failed", "withdrawn", "front"][kind];
  }

  /** Where an evaluation now stands, unless it is gone. An estimate comes before a measurement. */
  rowOf(number: number): number | null {
    const row = this.numbers.lastIndexOf(number);
    return row < 0 || this.kinds[row] === Kind.Void ? null : row;
  }

  /** As `physarum` writes a front, or with each row's status, a history. */
  toCsv(rows: number[], withStatus: boolean): string {
    const status = (row: number) => ["ok", "infeasible", "failed", "", "ok"][this.kinds[row]];
    let statusName = "status";
    while (this.own.some(({ name }) => name.toLowerCase() === statusName)) {
      statusName = `_${statusName}`;
    }
    const line = (field: (column: Column) => string, last: string) =>
      `${this.own.map(field).join(",")}${withStatus ? `,${last}` : ""}\n`;
    const lines = rows.map((row) => line((column) => column.csv(row), status(row)));
    return line((column) => column.csvName, statusName) + lines.join("");
  }
}
