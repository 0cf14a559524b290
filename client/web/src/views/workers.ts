import { Timeline } from "../charts/timeline";
import type { Status, WorkersData } from "../data";
import { element, fillMenu, fillRows, fillTexts, setText, show } from "../dom";
import { asSentence, formatCount, formatDuration, formatShare, shorten } from "../format";

const WINDOWS = [50, 500, 5000].map((count) => ({
  title: `the last ${formatCount(count)}`,
  count,
}));
const MOST_WORKERS_LISTED = 100;
const IDLE_SHARE_WORTH_A_CURE = 0.1;

/** The server knows of slots that never got work, which the attempts cannot show. */
function idleShareOf({ workers, isSample }: WorkersData, status: Status): number {
  const use = status.progress.workerUse;
  const starved = use
    ? (use.idleForParallelismSeconds + use.idleForOrderSeconds) / use.slotSeconds
    : 0;
  const busy =
    d3.sum(workers, (one) => one.busySeconds) / d3.sum(workers, (one) => one.slotSeconds);
  return Math.max(starved || 0, isSample ? 0 : 1 - busy || 0);
}

/** The server gives its advice only once the job has ended. */
function curesOf(data: WorkersData, status: Status): string[] {
  if (status.advice.length > 0) return status.advice.map(asSentence);
  if (idleShareOf(data, status) < IDLE_SHARE_WORTH_A_CURE) return ["There is little to gain."];
  const use = status.progress.workerUse;
  const { parallelism } = status.search;
  const cures = [];
  if (use && use.mostSlots > parallelism) {
    cures.push(`They can run ${use.mostSlots} at once, but the parallelism is ${parallelism}.`);
  }
  if (use && use.idleForOrderSeconds >= IDLE_SHARE_WORTH_A_CURE * use.slotSeconds) {
    cures.push("The search waits for slow results. A job with --unordered does not.");
  }
  const otherwise =
    "No setting held them back. The time went between evaluations: on the search, the network " +
    "or a pause. It matters less as evaluations take longer.";
  return cures.length > 0 ? cures : [otherwise];
}

/** Who ran what, how much of their time was lost, and what would help. */
export class Workers {
  private readonly timeline = new Timeline(element("timeline"));
  private window = WINDOWS[1];

  draw(data: WorkersData, status: Status): void {
    const { workers, bars, isSample } = data;
    const why = status.blackBox ? "No attempt has been timed." : "Formulas need no workers.";
    setText("no-workers", why);
    show("no-workers", bars.length === 0);
    show("workers-layout", bars.length > 0);
    if (bars.length === 0) return;
    setText(
      "idle-share",
      `In all, workers were idle for ${formatShare(idleShareOf(data, status))} of their time`,
    );
    fillTexts(element("cures"), "li", curesOf(data, status));
    show("attempts-sampled", isSample);
    fillMenu("timeline-window", WINDOWS, this.window, (chosen) => {
      this.window = chosen;
      this.draw(data, status);
    });
    this.timeline.draw(workers, bars.slice(-this.window.count));
    const lines = workers
      .slice(-MOST_WORKERS_LISTED)
      .map((worker) => [
        shorten(worker.name || "unnamed", 60),
        ...[worker.slots, worker.attempts, worker.failures].map(formatCount),
        formatDuration(worker.busySeconds / worker.attempts),
        isSample ? "" : formatShare(Math.max(1 - worker.busySeconds / worker.slotSeconds, 0) || 0),
      ]);
    fillRows(element("worker-rows"), lines);
  }
}
