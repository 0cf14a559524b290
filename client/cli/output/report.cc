#include "client/cli/output/report.h"

#include <nlohmann/json.hpp>

#include "absl/strings/str_replace.h"
#include "client/cli/output/problem_text.h"
#include "client/cli/output/report_story.h"
#include "client/cli/output/summary.h"
#include "client/cli/study/reading.h"
#include "client/cli/study/views.h"
#include "client/cli/text/format.h"
#include "client/web/pages.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr int64_t kMostIncidents = 200;
constexpr size_t kValuesInAReport = 300'000;  // A few megabytes, which can still be mailed.

std::vector<std::string> CaveatsOnRepeating(const v1::Job& job) {
  std::vector<std::string> caveats;
  const v1::Progress& progress = job.progress();
  if (job.black_box()) caveats.emplace_back("CMD is the same evaluator, giving the same answers.");
  if (job.search().noisy()) caveats.emplace_back("Other noise gives another run.");
  if (progress.imported() > 0) caveats.emplace_back("EARLIER is the same warm start.");
  if (progress.fresh_starts() > 0) {
    caveats.emplace_back(
        "Its settings or results were changed on the way, so a repeat differs unless it has the "
        "same changes at the same points.");
  }
  if (job.search().unordered()) {
    caveats.emplace_back("The run was unordered, so a repeat depends on timing and may differ.");
  }
  if (job.state() == v1::JOB_STATE_RUNNING || job.end_reason() == v1::END_REASON_CANCELLED ||
      job.end_reason() == v1::END_REASON_TIME) {
    caveats.push_back(fmt::format(
        "The run had not spent its budget: add --max-evaluations {} to stop near the same place.",
        progress.evaluations()));
  }
  return caveats;
}

absl::StatusOr<nlohmann::json> RunView(const Client& client, const Study& study) {
  const v1::Job& job = study.job;
  ASSIGN_OR_RETURN(const v1::GetJobResponse found, client.Get(job.id(), /*include_problem=*/true));
  return nlohmann::json{
      {"settings", fmt::format("{}, seed {}, parallelism {}, job {}", job.search().algorithm(),
                               job.search().seed(), job.search().parallelism(), job.id())},
      {"problem", ProblemText(found.problem())},
      {"command",
       fmt::format("physarum solve problem.yaml{}{}", job.black_box() ? " --exec CMD" : "",
                   job.progress().imported() > 0 ? " --warm-start EARLIER" : "")},
      {"caveats", CaveatsOnRepeating(job)},
      {"status", StatusView(job)},
      {"progress", ProgressView(study)},
      {"failures", FailuresView(study)},
      {"workers", WorkersView(study)}};
}

}  // namespace

absl::StatusOr<std::string> MakeReport(const Client& client, const Front& front) {
  const v1::Job& job = front.job;
  nlohmann::json incidents = nlohmann::json::array();
  int64_t incident_count = 0;
  const auto notice = [&](const v1::Evaluation& row) {
    const std::optional<Incident> incident = IncidentOf(job.columns(), row);
    if (!incident || ++incident_count > kMostIncidents) return;
    incidents.push_back({incident->number, incident->what, incident->design, incident->story});
  };
  ASSIGN_OR_RETURN(const Study study, ReadStudy(client, front, kValuesInAReport, notice));
  nlohmann::json report = {
      {"title", job.name().empty() ? "Pareto front" : job.name()},
      {"summary", job.id().empty() ? CountOf(std::ssize(study.front), "solution") : Summarize(job)},
      {"explanation", ExplanationView(study, ExplainStudy(study))},
      {"incidents", incidents},
      {"incidentCount", incident_count}};
  report["table"] = TableView(study, 0);
  if (!job.id().empty()) {
    ASSIGN_OR_RETURN(report["run"], RunView(client, study));
  }
  return absl::StrReplaceAll(web::kReportPage, {{"{{data}}", SpellJson(report)}});
}

}  // namespace physarum::cli
