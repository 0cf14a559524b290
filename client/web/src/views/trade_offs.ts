import { Colouring } from "../charts/colours";
import { Parallel } from "../charts/parallel";
import { Scatter } from "../charts/scatter";
import { download, element, enable, fillMenu, make, setText, show } from "../dom";
import { formatCount } from "../format";
import type { Column } from "../model/column";
import { Selection } from "../model/selection";
import { Kind, type Study } from "../model/study";
import { Designs } from "./designs";
import { Limits } from "./limits";
import { Table } from "./table";

const AXES_AT_FIRST = 14;
const SCOPES = [{ title: "the front" }, { title: "all evaluations" }];

/** The scatter, the parallel coordinates and the table, which share one selection. */
export class TradeOffs {
  readonly selection: Selection;
  private readonly scatter: Scatter;
  private readonly parallel: Parallel;
  private readonly limits: Limits;
  private readonly parts: { draw(): void }[];
  private readonly plotted: Column[];
  private readonly parallelAxes: Set<Column>;
  private colourColumn: Column;
  private wantsFront = true;
  private drawnFront = "";

  constructor(private readonly study: Study) {
    const { objectives, variables } = study;
    const [first, second] = objectives;
    const room = Math.max(AXES_AT_FIRST - objectives.length, 2);
    this.plotted = second ? [first, second] : [variables[0] ?? first, first];
    this.parallelAxes = new Set([...variables.slice(0, room), ...objectives]);
    this.colourColumn = objectives[2] ?? first;
    this.selection = new Selection(study);
    this.scatter = new Scatter(element("scatter"), this.selection);
    this.parallel = new Parallel(element("parallel"), this.selection);
    this.limits = new Limits(this.selection);
    this.parts = [this.limits, new Table(this.selection), new Designs(this.selection)];
    this.selection.on("select", () => this.showCount());
    element("clear").onclick = () => this.clear();
    element("download").onclick = () => this.download();
    element("axes").append(...study.own.map((column) => this.axisSwitch(column)));
  }

  /** An update brings new data, and is no change in what the reader has chosen. */
  draw(isUpdate = false): void {
    const { study, selection } = this;
    const isEmpty = study.rows.length === 0;
    show("explorer", !isEmpty);
    show("empty", study.front.length === 0);
    setText(
      "empty",
      isEmpty ? "There are no results." : "The front is empty: nothing feasible has been found.",
    );
    if (isEmpty) return;
    selection.isOfFront = this.wantsFront && study.front.length > 0;
    selection.renew();
    this.showControls();
    this.showKinds();
    this.showCount();
    const colouring = new Colouring(study, this.colourColumn);
    this.scatter.draw(this.plotted, colouring);
    const front = JSON.stringify([study.front, study.objectives.map(({ marks }) => marks)]);
    const isTheSame = selection.isOfFront && !study.isNoisy && front === this.drawnFront;
    this.drawnFront = front;
    for (const part of this.parts) part.draw();
    if (isUpdate && isTheSame) return; // Most results leave the costliest chart as it was.
    this.parallel.draw(
      study.own.filter((column) => this.parallelAxes.has(column)),
      colouring,
    );
  }

  clear(): void {
    this.selection.brushes.clear();
    this.limits.clear();
    this.draw();
    this.selection.announce("select");
  }

  private showControls(): void {
    const { plottable, own, isNoisy, leftOut, front, rows } = this.study;
    ["x", "y"].forEach((id, i) => {
      const column = this.plotted[i];
      fillMenu(id, plottable, column, (chosen) => {
        this.plotted[i] = chosen;
        this.selection.setBrush(this.scatter, null);
        this.draw();
      });
      const log = element<HTMLInputElement>(`${id}-log`);
      log.checked = column.isLog;
      log.disabled = Boolean(column.labels) || !(column.extent(front.length ? front : rows)[0] > 0);
      log.disabled &&= !log.checked;
      log.onchange = () => {
        column.isLog = log.checked;
        this.draw();
      };
    });
    fillMenu("colour", plottable, this.colourColumn, (chosen) => {
      this.colourColumn = chosen;
      this.draw();
    });
    fillMenu("scope", SCOPES, SCOPES[this.selection.isOfFront ? 0 : 1], (chosen) => {
      this.wantsFront = chosen === SCOPES[0];
      this.draw();
    });
    enable("scope", front.length > 0 && front.length < rows.length);
    setText("axis-count", `${this.parallelAxes.size} of ${own.length} axes`);
    show("estimates", isNoisy);
    setText("left-out", leftOut ? `A sample: ${formatCount(leftOut)} more are left out.` : "");
  }

  private showKinds(): void {
    const { hiddenKinds } = this.selection;
    setText("front-count", `${formatCount(this.study.front.length)} on the front`);
    for (const kind of [Kind.Dominated, Kind.Infeasible, Kind.Failed]) {
      const id = Kind[kind].toLowerCase();
      const count = this.study.rowsOf[kind].length;
      show(`${id}-key`, count > 0);
      setText(`${id}-count`, `${formatCount(count)} ${this.study.nameOf(kind)}`);
      element(`${id}-key`).onchange = () => {
        if (!hiddenKinds.delete(kind)) hiddenKinds.add(kind);
        this.draw();
      };
    }
  }

  private showCount(): void {
    const { rows, candidates, brushes } = this.selection;
    setText("count", `${formatCount(rows.length)} of ${formatCount(candidates.length)} selected`);
    enable("clear", brushes.size > 0);
    enable("download", rows.length > 0);
  }

  private axisSwitch(column: Column): HTMLElement {
    const onchange = () => {
      if (!this.parallelAxes.delete(column)) this.parallelAxes.add(column);
      this.selection.setBrush(column, null);
      this.draw();
    };
    const box = make("input", {
      type: "checkbox",
      checked: this.parallelAxes.has(column),
      onchange,
    });
    return make("label", {}, box, ` ${column.title}`);
  }

  private download(): void {
    const csv = this.study.toCsv(this.selection.rows, !this.selection.isOfFront);
    // The byte-order mark tells a spreadsheet that the file is UTF-8.
    download("selection.csv", "text/csv", /\P{ASCII}/u.test(csv) ? `\uFEFF${csv}` : csv);
  }
}
