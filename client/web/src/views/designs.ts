import { element, enable, fillRows, make, setText, show } from "../dom";
import { shorten } from "../format";
import type { Selection } from "../model/selection";
import { Kind } from "../model/study";

const MOST_COMPARED = 6;

/** The design in focus, and those set side by side. */
export class Designs {
  private shownHeadings = "";

  constructor(private readonly selection: Selection) {
    element("show-knee").onclick = () => selection.focus(null);
    element("compare").onclick = () => {
      if (selection.focused !== null) selection.toggleCompared(selection.focused);
    };
    selection.on("focus", () => this.draw());
  }

  draw(): void {
    this.drawDetail();
    this.drawComparison();
  }

  private drawDetail(): void {
    const { study, focused, compared } = this.selection;
    show("design-actions", focused !== null);
    if (focused === null) {
      setText("detail-title", "No design is chosen");
      element("detail").replaceChildren();
      return;
    }
    const hasKnee = study.objectives.length > 1 && study.front.length > 1;
    const kind = study.kinds[focused];
    const other = kind === Kind.Solution ? "on the front" : study.nameOf(kind);
    const standing = hasKnee && focused === study.knee ? "the knee" : other;
    setText("detail-title", `No. ${study.numbers[focused]}, ${standing}`);
    show("show-knee", hasKnee && focused !== study.knee);
    setText("compare", compared.includes(focused) ? "Stop comparing" : "Compare");
    enable("compare", compared.includes(focused) || compared.length < MOST_COMPARED);
    const entries = study.readable
      .filter((column) => column.show(focused) !== "")
      .map((column) => {
        const text = column.show(focused);
        const className = column.isObjective ? "objective" : text.length > 24 ? "long" : "";
        return make("div", { className }, make("dt", {}, column.caption), make("dd", {}, text));
      });
    const textOf = (nodes: Element[]) => nodes.map((node) => node.textContent).join("\n");
    const list = element("detail");
    if (textOf([...list.children]) !== textOf(entries)) list.replaceChildren(...entries);
  }

  private drawComparison(): void {
    const { study, compared } = this.selection;
    const table = element<HTMLTableElement>("comparison");
    show("comparison-card", compared.length > 0);
    if (this.shownHeadings !== compared.join()) {
      this.shownHeadings = compared.join();
      const headings = compared.map((row) => {
        const name = `No. ${study.numbers[row]}`;
        const onclick = () => this.selection.toggleCompared(row);
        return make("th", {}, name, make("button", { onclick, ariaLabel: `Remove ${name}` }, " ×"));
      });
      table.rows[0].replaceChildren(make("td"), ...headings);
    }
    const columns = compared.length > 0 ? study.own : [];
    const [body] = table.tBodies;
    const lines = columns.map((one) => [
      one.title,
      ...compared.map((row) => shorten(one.show(row), 40)),
    ]);
    fillRows(body, lines);
    columns.forEach((column, i) => {
      const { values, role, isObjective } = column;
      const isShared = compared.every((row) => column.text(row) === column.text(compared[0]));
      const best = (role === "maximize" ? d3.max : d3.min)(compared.map((row) => values[row]));
      body.rows[i].className = isShared && compared.length > 1 ? "shared" : "";
      compared.forEach((row, k) => {
        const isBest = isObjective && !isShared && values[row] === best;
        body.rows[i].cells[k + 1].className = isBest ? "best" : "";
      });
    });
  }
}
