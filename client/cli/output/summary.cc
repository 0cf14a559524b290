#include "client/cli/output/summary.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "client/cli/output/table.h"
#include "client/cli/terminal/console.h"
#include "core/pareto/choice.h"

namespace physarum::cli {

std::string Summarize(const v1::Job& job) {
  const v1::Progress& progress = job.progress();
  std::string summary = fmt::format(
      "{} from {} in {} ({})", CountOf(progress.front_size(), "solution"),
      CountOf(progress.evaluations(), "evaluation"), FormatDuration(progress.elapsed_seconds()),
      job.state() == v1::JOB_STATE_ENDED ? job.detail() : "still running");
  if (job.search().noisy() && progress.front_size() > 0) {
    summary += "\nthe front's objectives are estimates, given with their standard errors";
  }
  if (progress.imported() > 0) {
    summary += fmt::format("\nimported, at no cost: {}", CountOf(progress.imported(), "result"));
  }
  if (progress.withdrawn() > 0) {
    summary += fmt::format("\nwithdrawn: {}", CountOf(progress.withdrawn(), "result"));
  }
  if (progress.infeasible() > 0) {
    summary += fmt::format("\ninfeasible: {}", CountOf(progress.infeasible(), "evaluation"));
  }
  if (progress.screened() > 0) {
    summary += fmt::format("\nruled out by formula constraints, at no cost: {}",
                           CountOf(progress.screened(), "cell"));
  }
  if (progress.undefined() > 0) {
    summary += fmt::format("\nwalls where a formula yields NaN or infinity: {}",
                           CountOf(progress.undefined(), "cell"));
  }
  if (progress.failed() > 0) {
    summary += "\nfailed: " + CountOf(progress.failed(), "evaluation");
    if (!progress.last_error().empty()) summary += "; the last error was: " + progress.last_error();
  }
  if (job.end_reason() == v1::END_REASON_TOO_MANY_FAILURES) {
    summary +=
        "\nif only some designs fail, raise max_consecutive_failures in the problem's search "
        "settings, or give one that works with --warm-start";
  }
  for (const std::string& advice : job.advice()) summary += "\n" + advice;
  return summary;
}

std::string Summarize(const Front& front) {
  std::string summary = Summarize(front.job);
  const v1::Progress& progress = front.job.progress();
  if (progress.front_size() > 0 && progress.has_hypervolume() &&
      progress.hypervolume().value() == 0 && front.job.state() == v1::JOB_STATE_ENDED) {
    summary += fmt::format("\n{}", kWhyNoHypervolume);
  }
  if (ExitCodeOf(front.job) != kNothingFeasible && front.least_violating.empty()) return summary;
  summary += "\nnothing feasible was found";
  if (front.least_violating.empty()) return summary;
  summary += "; the least-violating cells are:\n" +
             FormatEvaluations(front.job.columns(), front.least_violating, /*width=*/200);
  summary.pop_back();
  return summary;
}

void ShowHighlights(const Front& front) {
  constexpr size_t kTallestPlot = 15;
  if (front.solutions.empty()) return;
  const Screen screen = ScreenOf(STDERR_FILENO);
  const v1::Columns& columns = front.job.columns();
  if (CanRedraw() && columns.objectives_size() > 1 && front.solutions.size() > 1) {
    Scatter scatter = EmptyScatter(columns);
    for (const v1::Evaluation& solution : front.solutions) AddPoint(solution, scatter);
    scatter.knee = core::Knee(PointsOf(front));
    ShowDrawing(DrawScatter(scatter, screen, std::min(screen.rows * 3 / 5, kTallestPlot)));
  }
  Say((CanRedraw() ? "\n" : "") + FormatHighlights(front, screen.columns));
}

ExitCode ExitCodeOf(const v1::Job& job) {
  if (job.end_reason() == v1::END_REASON_TOO_MANY_FAILURES) return kFailure;
  const v1::Progress& progress = job.progress();
  if (job.state() != v1::JOB_STATE_ENDED || progress.front_size() > 0) return kSuccess;
  const bool has_looked =
      progress.evaluations() + progress.imported() + progress.screened() + progress.undefined() > 0;
  return has_looked && job.end_reason() != v1::END_REASON_CANCELLED ? kNothingFeasible : kFailure;
}

}  // namespace physarum::cli
