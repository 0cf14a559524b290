#include "client/cli/report.h"

#include <algorithm>

#include "client/cli/problem_text.h"
#include "client/cli/report_story.h"
#include "client/cli/summary.h"
#include "client/cli/table.h"
#include "client/report/report.h"
#include "common/columns.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr int64_t kMostIncidents = 200;

std::vector<report::Column> ReportColumns(const Front& front) {
  using Role = report::Column::Role;
  const v1::Columns& columns = front.job.columns();
  std::vector<report::Column> table;
  for (const std::string& name : columns.variables()) table.push_back({name, Role::kVariable});
  for (const v1::Objective& objective : columns.objectives()) {
    table.push_back({objective.name(), IsMaximized(objective) ? Role::kMaximize : Role::kMinimize});
  }
  for (const v1::Constraint& constraint : columns.constraints()) {
    table.push_back({constraint.name(), Role::kConstraint});
  }
  DetailColumns details;
  for (const v1::Evaluation& solution : front.solutions) details.Notice(solution);
  for (const std::string& name : details.Names(AllNames(columns))) {
    table.push_back({name, Role::kDetail});
  }
  for (const v1::Evaluation& solution : front.solutions) {
    std::vector<v1::Value> row = ValuesOf(solution);
    std::ranges::move(details.Values(solution), std::back_inserter(row));
    for (size_t i = 0; i < row.size(); ++i) {
      table[i].values.push_back(TextOf(row[i]));
      table[i].holds_labels |= row[i].has_label() || row[i].has_flag();
    }
  }
  std::erase_if(table, [](const report::Column& column) {
    return column.role == Role::kDetail && std::ranges::all_of(column.values, &std::string::empty);
  });
  return table;
}

// Where the labels are an ordered list, the axis should follow it.
void OrderLabels(const v1::Problem& problem, std::vector<report::Column>& table) {
  size_t column = 0;
  for (const v1::Variable& variable : problem.variables()) {
    for (int copy = 0; copy < std::max(variable.count(), 1); ++copy, ++column) {
      for (const v1::Value& value : variable.values().values()) {
        if (value.has_label()) table[column].label_order.push_back(value.label());
      }
    }
  }
}

std::vector<std::string> CaveatsOnRepeating(const v1::Job& job) {
  std::vector<std::string> caveats;
  const v1::Progress& progress = job.progress();
  if (job.black_box()) caveats.emplace_back("CMD is the same evaluator, giving the same answers.");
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

absl::Status AddRun(const Client& client, const v1::Job& job, report::Report& report) {
  ASSIGN_OR_RETURN(const v1::GetJobResponse found, client.Get(job.id(), /*include_problem=*/true));
  report.summary = Summarize(job);
  report.settings = fmt::format("{}, seed {}, parallelism {}, job {}", job.search().algorithm(),
                                job.search().seed(), job.search().parallelism(), job.id());
  report.problem = ProblemText(found.problem());
  report.command =
      fmt::format("physarum solve problem.yaml{}{}", job.black_box() ? " --exec CMD" : "",
                  job.progress().imported() > 0 ? " --warm-start EARLIER" : "");
  report.caveats = CaveatsOnRepeating(job);
  OrderLabels(found.problem(), report.columns);

  report::ConvergenceMeter meter(report.points, job.progress().evaluations());
  const int64_t last =
      job.progress().imported() + job.progress().evaluations() + job.progress().withdrawn();
  int64_t seen = 0;
  RETURN_IF_ERROR(client.History(job.id(), [&](const v1::Evaluation& row) {
    if (++seen > last) return;  // The job has gone on since its front was read.
    if (auto incident = IncidentOf(job.columns(), row);
        incident && ++report.incident_count <= kMostIncidents) {
      report.incidents.push_back(*std::move(incident));
    }
    if (!row.imported() && !row.withdrawn()) meter.Spend();
    if (row.status() == v1::EVALUATION_STATUS_OK)
      meter.Add(MinimizedObjectives(job.columns(), row));
  }));
  report.convergence = std::move(meter).Finish();
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::string> MakeReport(const Client& client, const Front& front) {
  report::Report report{.title = front.job.name().empty() ? "Pareto front" : front.job.name(),
                        .summary = CountOf(std::ssize(front.solutions), "solution"),
                        .columns = ReportColumns(front),
                        .points = PointsOf(front)};
  if (!front.job.id().empty()) RETURN_IF_ERROR(AddRun(client, front.job, report));
  return report::RenderPage(report);
}

}  // namespace physarum::cli
