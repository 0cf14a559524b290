import { isRunning, type Status } from "../data";
import { element, make, setText, show } from "../dom";
import { formatTime } from "../format";
import { addressOf, keepAsking, read } from "./api";
import { JobControls } from "./job_controls";

const PAUSE = 1000;
const MOST_ENDED_JOBS = 200;

function makeEntry({ id, name, createTime }: Status) {
  const controls = new JobControls();
  const link = make("a", { href: addressOf(id) }, name || id);
  const note = make("p", {}, `${id} · ${formatTime(createTime)}`);
  const root = make("section", {}, make("div", {}, make("h2", {}, link), note), controls.root);
  return { controls, root };
}

export function followJobs(): void {
  const entries = new Map<string, ReturnType<typeof makeEntry>>();
  const list = element("job-list");
  show("jobs", true);
  keepAsking(async () => {
    if (document.hidden) return PAUSE;
    const all = await read<Status[]>("jobs");
    const jobs = all.filter((job, i) => i < MOST_ENDED_JOBS || isRunning(job));
    const ids = new Set(jobs.map(({ id }) => id));
    for (const [id, { root }] of entries) {
      if (!ids.has(id) && entries.delete(id)) root.remove();
    }
    jobs.forEach((job, i) => {
      const entry = entries.get(job.id) ?? makeEntry(job);
      entries.set(job.id, entry);
      entry.controls.draw(job);
      if (list.children[i] !== entry.root) list.insertBefore(entry.root, list.children[i] ?? null);
    });
    show("no-jobs", jobs.length === 0);
    setText("older-jobs", jobs.length < all.length ? "physarum jobs lists the older ones." : "");
    return PAUSE;
  });
}
