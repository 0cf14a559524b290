import { isRunning, type Status } from "../data";
import { element, make, setText } from "../dom";
import { countOf, formatCount, formatDuration } from "../format";
import { act, attempt } from "./api";

const PACE_SECONDS = 120;
const FEWEST_FOR_A_PACE = 5;

/** How far a job has come, how long is left, and the buttons that stop it or give it more. */
export class JobControls {
  private readonly state = make("strong", { className: "state" });
  private readonly counts = make("span");
  private readonly bar = make("progress", { ariaLabel: "Budget spent" });
  private readonly outlook = make("span", { className: "hint" });
  private readonly cancel = make("button", { onclick: () => this.stop() }, "Cancel");
  private readonly resume = make("button", { onclick: () => this.goOn() }, "Resume");
  private readonly add = make("button", { onclick: () => this.askForBudget() }, "Add budget");
  readonly root = make(
    "div",
    { className: "job-controls" },
    make("div", { className: "standing" }, this.state, this.counts, this.bar, this.outlook),
    make("div", { className: "controls" }, this.cancel, this.resume, this.add),
  );
  private status!: Status;
  private sightings: { seconds: number; spent: number }[] = [];

  draw(status: Status): void {
    this.status = status;
    const { frontSize, failed, workers } = status.progress;
    const running = isRunning(status);
    setText(this.state, running ? "Running" : "Ended");
    this.state.classList.toggle("running", running);
    const counts = [
      `${formatCount(this.spent)} of ${countOf(this.budget, "evaluation")}`,
      countOf(Number(frontSize), "solution"),
      Number(failed) > 0 && `${formatCount(Number(failed))} failed`,
      running && workers > 0 && countOf(workers, "worker"),
    ];
    setText(this.counts, counts.filter(Boolean).join(" · "));
    this.bar.value = Math.min(this.spent / this.budget, 1) || 0;
    if (!running) this.sightings = []; // Its pace says nothing of the workers that a resumed job has.
    const took = formatDuration(status.progress.elapsedSeconds);
    setText(this.outlook, running ? this.timeLeft() : `after ${took}: ${status.detail}`);
    this.cancel.hidden = !running;
    this.resume.hidden = running || status.exact || this.spent >= this.budget;
    this.add.hidden = status.exact;
  }

  /** Results may also come from programs and people that do not stay connected. */
  get lacksWorkers(): boolean {
    const { status } = this;
    return isRunning(status) && status.blackBox && status.progress.workers === 0 && !this.hasPace;
  }

  private get hasPace(): boolean {
    return this.spent - this.sightings[0].spent >= FEWEST_FOR_A_PACE;
  }

  private get spent(): number {
    return Number(this.status.progress.evaluations);
  }

  private get budget(): number {
    return Number(this.status.search.maxEvaluations);
  }

  /** At the recent pace, if this page has seen enough of it, and otherwise at the whole job's. */
  private timeLeft(): string {
    const { progress, search, detail } = this.status;
    const now = { seconds: progress.elapsedSeconds, spent: this.spent };
    this.sightings = this.sightings.filter(({ seconds }) => now.seconds - seconds < PACE_SECONDS);
    if (this.sightings.at(-1)?.spent !== now.spent) this.sightings.push(now);
    if (now.spent === 0 || this.lacksWorkers) {
      return (
        detail || (progress.workers > 0 ? "waiting for the first result" : "waiting for workers")
      );
    }
    const since = this.hasPace ? this.sightings[0] : { seconds: 0, spent: 0 };
    const pace = (now.seconds - since.seconds) / (now.spent - since.spent);
    const limit = (search.maxSeconds ?? Infinity) - now.seconds;
    const left = Math.max(Math.min(pace * (this.budget - now.spent), limit), 1);
    return `about ${formatDuration(Math.round(left))} left`;
  }

  private change(path: string, fields: object, outcome: string): Promise<boolean> {
    return attempt(async () => {
      this.draw(await act<Status>(path, { jobId: this.status.id, ...fields }));
      return outcome;
    });
  }

  private stop(): void {
    this.change("cancel", {}, "The job is cancelled. It keeps its results, and can be resumed.");
  }

  /** One that ran out of time gets as much again. */
  private goOn(fields: object = {}, outcome = "The job goes on."): void {
    const { endReason, search, progress } = this.status;
    const isOutOfTime = endReason === "END_REASON_TIME";
    const maxSeconds = isOutOfTime
      ? progress.elapsedSeconds + Number(search.maxSeconds)
      : undefined;
    this.change("resume", { ...fields, maxSeconds }, outcome);
  }

  private askForBudget(): void {
    const field = element<HTMLInputElement>("more-evaluations");
    field.valueAsNumber = Math.ceil(this.budget / 2);
    element("budget-form").onsubmit = () => {
      const maxEvaluations = Math.max(this.budget, this.spent) + field.valueAsNumber;
      const outcome = `The budget is now ${countOf(maxEvaluations, "evaluation")}.`;
      if (isRunning(this.status)) this.change("update", { maxEvaluations }, outcome);
      else this.goOn({ maxEvaluations }, outcome);
    };
    element<HTMLDialogElement>("budget-dialog").showModal();
  }
}
