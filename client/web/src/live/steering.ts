import { isRunning, type Status } from "../data";
import { element, enable, make, setText, show } from "../dom";
import { asSentence, formatNumber } from "../format";
import type { Column } from "../model/column";
import type { TradeOffs } from "../views/trade_offs";
import { act, attempt } from "./api";

type Thresholds = Map<string, number>;

const MOST_SUGGESTIONS = 200;

/** What the reader can tell a search: where to look, and what to try. */
export class Steering {
  private status!: Status;
  private readonly earlier: Thresholds[] = [];

  constructor(private readonly view: TradeOffs) {
    view.selection.on("select", () => this.draw(this.status));
    element("search-here").onclick = () => this.steer(new Map([...this.inForce, ...this.boxed]));
    element("search-everywhere").onclick = () => this.steer(new Map());
    element("undo").onclick = async () => {
      if (await this.setThresholds(this.earlier[this.earlier.length - 1])) this.earlier.pop();
      this.draw(this.status);
    };
    element("edit").onclick = () => this.editDesign();
    element("use-all-slots").onclick = () => this.raiseParallelism();
  }

  draw(status: Status): void {
    this.status = status;
    const bounds = this.view.selection.study.objectives.flatMap(({ name, role }) => {
      const value = this.inForce.get(name);
      return value === undefined
        ? []
        : `${name} ${role === "maximize" ? "≥" : "≤"} ${formatNumber(value)}`;
    });
    const searching = isRunning(status) ? "Searching" : "Once resumed, it will search";
    const invitation = "Drag a box around the part of the front that you want.";
    setText("aim", bounds.length ? `${searching} where ${bounds.join(" and ")}.` : invitation);
    enable("search-here", this.boxed.size > 0);
    show("undo", this.earlier.length > 0);
    show("search-everywhere", bounds.length > 0);
    show("use-all-slots", isRunning(status) && this.slots > status.search.parallelism);
    setText("use-all-slots", `Raise the parallelism to ${this.slots}`);
  }

  private get slots(): number {
    return this.status.progress.workerUse?.mostSlots ?? 0;
  }

  private get inForce(): Thresholds {
    return new Map(Object.entries(this.status.thresholds));
  }

  /** The worse end of the selection in each objective. To be better than the box is no fault. */
  private get boxed(): Thresholds {
    const thresholds: Thresholds = new Map();
    for (const [{ name, role, isObjective }, least, most] of this.view.selection.ranges) {
      const [worst, stricter] = role === "maximize" ? [least, Math.max] : [most, Math.min];
      if (!isObjective || !Number.isFinite(worst)) continue;
      thresholds.set(name, stricter(worst, thresholds.get(name) ?? worst));
    }
    return thresholds;
  }

  private async steer(thresholds: Thresholds): Promise<void> {
    const before = this.inForce;
    if (!(await this.setThresholds(thresholds))) return;
    this.earlier.push(before);
    this.view.clear();
    element("undo").focus();
  }

  private setThresholds(thresholds: Thresholds): Promise<boolean> {
    return attempt(async () => {
      this.status = await act<Status>("update", {
        jobId: this.status.id,
        thresholds: Object.fromEntries(thresholds),
        clearedThresholds: [...this.inForce.keys()].filter((name) => !thresholds.has(name)),
      });
      return "";
    });
  }

  private raiseParallelism(): void {
    attempt(async () => {
      this.draw(await act<Status>("update", { jobId: this.status.id, parallelism: this.slots }));
      return `The parallelism is now ${this.status.search.parallelism}.`;
    });
  }

  private editDesign(): void {
    const { study, focused } = this.view.selection;
    const fieldOf = (column: Column, i: number) => {
      const { labels, caption } = column;
      const value = focused === null ? "" : (column.text(focused) ?? "");
      const input = make("input", { value, placeholder: "inactive" });
      const options = (labels ?? []).slice(0, MOST_SUGGESTIONS).map((one) => new Option(one));
      if (labels) input.setAttribute("list", `labels-${i}`);
      const suggestions = make("datalist", { id: `labels-${i}` }, ...options);
      return { input, label: make("label", {}, make("span", {}, caption), input, suggestions) };
    };
    const fields = study.variables.map(fieldOf);
    const dialog = element<HTMLDialogElement>("design-dialog");
    element("design-fields").replaceChildren(...fields.map(({ label }) => label));
    setText("design-trouble", "");
    element("design-form").onsubmit = async (event) => {
      event.preventDefault();
      const given = study.variables.map(({ name }, i) => [name, fields[i].input.value]);
      if (await attempt(() => this.queue(given), "design-trouble")) dialog.close();
    };
    dialog.showModal();
  }

  /** The server reads a label as it does a table's field, so text will do for a number. */
  private async queue(given: string[][]): Promise<string> {
    const values = given
      .filter(([, text]) => text !== "")
      .map(([name, label]) => [name, { label }]);
    const { queued, notes } = await act<{ queued: number; notes: string[] }>("queue", {
      jobId: this.status.id,
      designs: [{ variables: Object.fromEntries(values) }],
    });
    const fate = isRunning(this.status) ? "will be evaluated next" : "is queued";
    const outcome = queued ? `The design ${fate}.` : "Nothing was queued.";
    setText("notice", [outcome, ...notes.map(asSentence)].join(" "));
    return "";
  }
}
