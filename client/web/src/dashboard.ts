// The live dashboard: the list of jobs, or the one that the address names.

import { element } from "./dom";
import { addressOf } from "./live/api";
import { followJobs } from "./live/job_list";
import { JobPage } from "./live/job_page";

element<HTMLAnchorElement>("all-jobs").href = addressOf();
for (const button of document.querySelectorAll<HTMLElement>("dialog .close")) {
  button.onclick = () => button.closest("dialog")?.close();
}
element("notice").onclick = () => element("notice").replaceChildren();

const job = new URLSearchParams(location.search).get("job");
if (job) new JobPage(job);
else followJobs();
