import { isRunning, type Status, type TableData } from "../data";
import { element, onNewLook, setText, show } from "../dom";
import { formatCount } from "../format";
import { Study } from "../model/study";
import { Failures } from "../views/failures";
import { Progress } from "../views/progress";
import { TradeOffs } from "../views/trade_offs";
import { WhatMatters } from "../views/what_matters";
import { Workers } from "../views/workers";
import { Analysis } from "./analysis";
import { keepAsking, read } from "./api";
import { JobControls } from "./job_controls";
import { Steering } from "./steering";

interface Changes {
  edition: string;
  version: string;
  isCaughtUp: boolean;
  status: Status;
  table?: TableData;
}

const PAUSE = 250;
const PAUSE_WHILE_UNSEEN = 1000; // While the front is, in another view or a hidden tab.
const PAUSE_WHILE_LOADING = 1500; // Between drawings.
const RESTS_PER_DRAWING = 4; // So that the page leaves most of the machine to the job.

/** One job's views, one at a time, kept up to date. */
export class JobPage {
  private readonly study = new Study();
  private readonly controls = new JobControls();
  private readonly links = [...element("tabs").querySelectorAll("a")];
  private readonly analyses = new Map<
    string,
    Pick<Analysis<unknown>, "draw" | "expire" | "refresh">
  >();
  private tradeOffs?: TradeOffs;
  private steering?: Steering;
  private status?: Status;
  private cursor = {};
  private coming?: Promise<Changes>;
  private isDragging = false;
  private isPictureStale = false;
  private drawnAt = 0;
  private heardAt = -Infinity;

  constructor(private readonly job: string) {
    show("job", true);
    setText("all-jobs", "← All jobs");
    setText("title", job);
    element("standing").append(this.controls.root);
    window.addEventListener("hashchange", () => this.showView());
    onNewLook(() => this.draw());
    // Drawing afresh would drop the brush that is being dragged. A menu swallows the release.
    for (const type of ["pointerdown", "pointerup", "pointercancel", "contextmenu"]) {
      const note = ({ target }: Event) => {
        this.isDragging = type === "pointerdown" && target instanceof SVGElement;
      };
      window.addEventListener(type, note, true);
    }
    this.showView();
    keepAsking(() => this.catchUp());
  }

  private get view(): string {
    return (this.links.find(({ hash }) => hash === location.hash) ?? this.links[0]).hash.slice(1);
  }

  private showView(): void {
    for (const link of this.links) {
      const id = link.hash.slice(1);
      link.ariaCurrent = id === this.view ? "page" : null;
      show(id, id === this.view && this.status !== undefined);
    }
    this.draw();
    this.analyses.get(this.view)?.refresh(true);
  }

  private draw(): void {
    this.drawTradeOffs();
    this.analyses.get(this.view)?.draw();
  }

  private drawTradeOffs(isUpdate = false): void {
    if (this.view !== "trade-offs") return;
    this.tradeOffs?.draw(isUpdate);
    [this.isPictureStale, this.drawnAt] = [false, performance.now()];
  }

  private askForChanges(): Promise<Changes> {
    return read<Changes>("changes", { job: this.job, ...this.cursor });
  }

  private async catchUp(): Promise<number> {
    const isUnseen = document.hidden || this.view !== "trade-offs";
    const isEarly =
      isUnseen && !this.coming && performance.now() < this.heardAt + PAUSE_WHILE_UNSEEN;
    if (this.isDragging || isEarly) return PAUSE;
    const coming = this.coming ?? this.askForChanges();
    this.coming = undefined;
    const changes = await coming;
    if (this.isDragging) return PAUSE;
    const start = performance.now();
    this.heardAt = start;
    const { edition, version, isCaughtUp, status, table } = changes;
    const before = this.status;
    this.status = status;
    const { historySize, leftOut } = table ?? this.study;
    const loaded = historySize + leftOut;
    const isLoading = !isCaughtUp && Number(status.progress.evaluations) > 1.05 * loaded;
    this.cursor = { edition, version, historySize };
    if (isLoading) {
      this.coming = this.askForChanges(); // The command reads on while this part is drawn.
      this.coming.catch(() => {}); // The next step deals with it.
    }
    if (table) this.study.take(table);
    this.isPictureStale ||= table !== undefined;
    if (!before) this.open(status);
    else if (this.isPictureStale && (!isLoading || start > this.drawnAt + PAUSE_WHILE_LOADING))
      this.drawTradeOffs(true);
    this.controls.draw(status);
    this.steering?.draw(status);
    show("how-to-work", this.controls.lacksWorkers);
    setText("loading", isLoading ? `Reading the history: ${formatCount(loaded)} so far…` : "");

    // A dashboard that came with its job stops with it, so the page keeps a last copy of each view.
    const hasJustEnded = before !== undefined && isRunning(before) && !isRunning(status);
    for (const [id, analysis] of this.analyses) {
      if (table || isRunning(status) || hasJustEnded) analysis.expire();
      if (hasJustEnded || (id === this.view && !document.hidden)) analysis.refresh(hasJustEnded);
    }
    if (isLoading) return 0;
    const rest = before && isRunning(status) ? RESTS_PER_DRAWING * (performance.now() - start) : 0;
    return Math.max(PAUSE, rest);
  }

  /** Once the columns are known. */
  private open(first: Status): void {
    const { study } = this;
    const status = () => this.status ?? first;
    const add = <Data>(id: string, path: string, draw: (data: Data, status: Status) => void) => {
      const drawData = (data: Data) => draw(data, status());
      element(id).ariaBusy = "true";
      this.analyses.set(id, new Analysis([path, { job: this.job }], element(id), drawData));
    };
    const [progress, whatMatters] = [new Progress(study), new WhatMatters(study)];
    const [failures, workers] = [new Failures(study), new Workers()];
    add("progress", "progress", progress.draw.bind(progress));
    add("what-matters", "explanation", whatMatters.draw.bind(whatMatters));
    add("failures", "failures", failures.draw.bind(failures));
    add("workers", "workers", workers.draw.bind(workers));
    this.tradeOffs = new TradeOffs(study);
    this.steering = new Steering(this.tradeOffs);
    document.title = `${first.name || first.id}: Physarum`;
    setText("title", first.name || first.id);
    setText("work-command", `physarum work ${first.id} --server ADDR --exec CMD`);
    this.showView();
  }
}
