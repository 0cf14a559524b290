// The static report: every view on one page, from the data inside it.

import type {
  ExplanationData,
  Failure,
  ProgressData,
  Status,
  TableData,
  WorkersData,
} from "./data";
import { download, element, fillRows, onNewLook, setText, show } from "./dom";
import { formatCount } from "./format";
import { Study } from "./model/study";
import { Failures } from "./views/failures";
import { Progress } from "./views/progress";
import { TradeOffs } from "./views/trade_offs";
import { WhatMatters } from "./views/what_matters";
import { Workers } from "./views/workers";

interface Run {
  settings: string;
  problem: string;
  command: string;
  caveats: string[];
  status: Status;
  progress: ProgressData;
  failures: Failure[];
  workers: WorkersData;
}

interface Report {
  title: string;
  summary: string;
  table: TableData;
  explanation: ExplanationData;
  incidents: [number, string, string, string][];
  incidentCount: number;
  /** A saved front has none. */
  run?: Run;
}

function showHowToRepeat({ settings, command, caveats, problem }: Run): void {
  setText("settings", settings);
  setText("command", command);
  setText("caveats", caveats.join(" "));
  setText("problem", problem);
  element("download-problem").onclick = () => download("problem.yaml", "application/yaml", problem);
}

function showIncidents({ incidents, incidentCount }: Report): void {
  const count = formatCount(incidentCount);
  const isCut = incidents.length < incidentCount;
  setText("incident-count", isCut ? `the first ${incidents.length} of ${count}` : count);
  fillRows(
    element("incident-rows"),
    incidents.map((fields) => fields.map(String)),
  );
}

const report: Report = JSON.parse(element("data").textContent ?? "");
const { run } = report;
const study = new Study();
study.take(report.table);
document.title = `${report.title}: Physarum report`;
setText("title", report.title);
setText("summary", report.summary.replaceAll("\n", " · "));

const parts = {
  "trade-offs": true,
  progress: Boolean(run?.progress.convergence.length),
  "what-matters": study.rows.length > 0,
  failures: Boolean(run?.failures.length),
  workers: Boolean(run?.workers.bars.length),
  incidents: report.incidentCount > 0,
  repeat: Boolean(run),
};
for (const [id, isShown] of Object.entries(parts)) {
  show(id, isShown);
  document.querySelector(`nav [href="#${id}"]`)?.toggleAttribute("hidden", !isShown);
}
showIncidents(report);
if (run) showHowToRepeat(run);

const [tradeOffs, whatMatters] = [new TradeOffs(study), new WhatMatters(study)];
const [progress, failures, workers] = [new Progress(study), new Failures(study), new Workers()];

function draw(): void {
  tradeOffs.draw();
  whatMatters.draw(report.explanation);
  if (!run) return;
  progress.draw(run.progress);
  failures.draw(run.failures, run.status);
  workers.draw(run.workers, run.status);
}
draw();
onNewLook(draw);
