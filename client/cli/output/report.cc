#include "client/cli/output/report.h"

#include <algorithm>

#include "client/cli/output/problem_text.h"
#include "client/cli/output/report_story.h"
#include "client/cli/output/summary.h"
#include "client/cli/output/table.h"
#include "client/report/report.h"
#include "common/columns.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr int64_t kMostIncidents = 200;

using Role = report::Column::Role;

// In the order of ValuesOf.
std::vector<report::Column> OwnColumns(const v1::Columns& columns) {
  std::vector<report::Column> table;
  for (int i = 0; i < columns.variables_size(); ++i) {
    const v1::VariableTraits& traits = TraitsOf(columns, i);
    table.push_back(
        {.name = columns.variables(i),
         .unit = traits.unit(),
         .log_scale = traits.log_scale(),
         .label_order = {traits.ordered_labels().begin(), traits.ordered_labels().end()}});
  }
  for (const v1::Objective& objective : columns.objectives()) {
    table.push_back({objective.name(), IsMaximized(objective) ? Role::kMaximize : Role::kMinimize,
                     objective.unit()});
    if (objective.has_threshold()) table.back().threshold = objective.threshold();
    if (objective.has_target()) table.back().target = objective.target();
  }
  for (const v1::Constraint& constraint : columns.constraints()) {
    table.push_back({constraint.name(), Role::kConstraint});
  }
  return table;
}

std::vector<report::Column> ReportColumns(const Front& front) {
  const v1::Columns& columns = front.job.columns();
  std::vector<report::Column> table = OwnColumns(columns);
  const bool is_noisy = front.job.search().noisy();
  if (is_noisy) {
    const std::vector<std::string> names = UncertaintyNames(columns);
    for (int j = 0; j < std::ssize(names); ++j) {
      const bool is_error = j < columns.objectives_size();
      table.push_back({names[j], Role::kUncertainty, is_error ? columns.objectives(j).unit() : ""});
    }
  }
  DetailColumns details;
  for (const v1::Evaluation& solution : front.solutions) details.Notice(solution);
  std::vector<std::string> taken(table.size());
  std::ranges::transform(table, taken.begin(), &report::Column::name);
  for (const std::string& name : details.Names(taken)) table.push_back({name, Role::kDetail});
  for (const v1::Evaluation& solution : front.solutions) {
    std::vector<v1::Value> row = ValuesOf(solution);
    if (is_noisy) std::ranges::move(UncertaintyValues(solution), std::back_inserter(row));
    std::ranges::move(details.Values(solution), std::back_inserter(row));
    for (size_t i = 0; i < row.size(); ++i) {
      table[i].values.push_back(HasValue(row[i]) ? std::optional(TextOf(row[i])) : std::nullopt);
      table[i].holds_labels |= row[i].has_label() || row[i].has_flag();
    }
  }
  std::erase_if(table, [](const report::Column& column) {
    return column.role == Role::kDetail &&
           std::ranges::none_of(column.values, &std::optional<std::string>::has_value);
  });
  return table;
}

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
