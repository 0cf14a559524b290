// The live dashboard: the list of jobs, or the one that the address names.

import { element } from "./dom";
import { addressOf } from "./live/api";
import { followJobs } from "./live/job_list";
import { JobPage } from "./live/job_page";

const NOTICE_MILLISECONDS = 15_000;

element<HTMLAnchorElement>("all-jobs").href = addressOf();
for (const button of document.querySelectorAll<HTMLElement>("dialog .close")) {
  button.onclick = () => button.closest("dialog")?.close();
}
const notice = element("notice");
notice.onclick = () => notice.replaceChildren();
let fading = 0;
new MutationObserver(() => {
  clearTimeout(fading);
  if (notice.textContent) fading = setTimeout(() => notice.replaceChildren(), NOTICE_MILLISECONDS);
}).observe(notice, { childList: true });

const job = new URLSearchParams(location.search).get("job");
if (job) new JobPage(job);
else followJobs();
