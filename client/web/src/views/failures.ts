import { colourOfKind } from "../charts/colours";
import { Plane } from "../charts/plane";
import { Surface } from "../charts/surface";
import type { Failure, Status } from "../data";
import { element, fillMenu, make, setText, show } from "../dom";
import { countOf, formatCount, shorten } from "../format";
import type { Column } from "../model/column";
import { Kind, type Study } from "../model/study";

const MOST_WORKERS_NAMED = 4;

function tallyOf({ failed, recovered }: Failure): string {
  const parts = [
    failed && `${formatCount(failed)} failed`,
    recovered && `${formatCount(recovered)} passed on a retry`,
  ];
  return parts.filter(Boolean).join(", ");
}

function whoOf({ workers }: Failure): string {
  if (workers.length > MOST_WORKERS_NAMED) return `On ${countOf(workers.length, "worker")}.`;
  return workers.length > 0 ? `On ${workers.map((name) => shorten(name, 40)).join(", ")}.` : "";
}

/** Errors by cause, and for the chosen cause its log and its place in the space. */
export class Failures {
  private readonly map = new Surface(element("failure-map"));
  private chosenCause?: number;
  private chosenAxes: (Column | undefined)[] = [];

  constructor(private readonly study: Study) {}

  draw(failures: Failure[], status: Status): void {
    const redraw = () => this.draw(failures, status);
    const { lastError } = status.progress;
    show("no-failures", failures.length === 0);
    show("causes-layout", failures.length > 0);
    show("open-failure", lastError !== "");
    setText("last-error", lastError);
    if (failures.length === 0) return;
    const chosen = failures.find(({ cause }) => cause === this.chosenCause) ?? failures[0];
    this.drawList(failures, chosen, redraw);
    setText("failure-place", `${chosen.place} ${whoOf(chosen)}`);
    setText("failure-title", `The error of No. ${chosen.evaluation}, with its log`);
    setText("failure-example", chosen.example);
    this.drawMap(chosen, redraw);
  }

  private drawList(failures: Failure[], chosen: Failure, redraw: () => void): void {
    const list = element("causes");
    while (list.children.length > failures.length) list.lastElementChild?.remove();
    failures.forEach((failure, i) => {
      if (!list.children[i]) list.append(make("button", {}, make("strong"), make("span")));
      const button = list.children[i] as HTMLElement;
      setText(button.children[0], tallyOf(failure));
      setText(button.children[1], failure.headline);
      button.ariaPressed = String(failure === chosen);
      button.onclick = () => {
        [this.chosenCause, this.chosenAxes] = [failure.cause, []];
        redraw();
      };
    });
  }

  private drawMap(chosen: Failure, redraw: () => void): void {
    const { variables, rows, causes } = this.study;
    const hits = rows.filter((row) => causes[row] === chosen.cause);
    const telling = chosen.variables.flatMap((name) =>
      variables.filter((one) => one.name === name),
    );
    const active = variables.filter(({ values }) => !Number.isNaN(values[hits[0]]));
    const usual = [...new Set([...telling, ...active, ...variables])];
    const axes = ["failure-x", "failure-y"].map((id, i) => {
      const column = this.chosenAxes[i] ?? usual[i] ?? usual[0];
      fillMenu(id, variables, column, (other) => {
        this.chosenAxes[i] = other;
        redraw();
      });
      return column;
    });
    const plane = new Plane(
      this.map,
      axes,
      axes.map((column) => column.extent(rows)),
    );
    const rest = rows.filter((row) => causes[row] !== chosen.cause);
    this.map.background.clear();
    plane.plot(this.map.background, rest, Kind.Dominated, colourOfKind(Kind.Dominated));
    plane.plot(this.map.background, hits, Kind.Failed, colourOfKind(Kind.Failed));
  }
}
