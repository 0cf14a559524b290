#include "server/jobs/settings.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/columns.h"
#include "common/status.h"
#include "common/text.h"
#include "server/problem/convert.h"
#include "server/problem/plan.h"

namespace physarum::server {
namespace {

std::map<std::string, double> ThresholdsIn(const v1::Job& status) {
  return {status.thresholds().begin(), status.thresholds().end()};
}

absl::Status ApplyThresholds(const v1::UpdateJobRequest& request, const core::Problem& problem,
                             v1::Job& status) {
  const std::vector<std::string> objectives = ObjectiveNames(ToColumns(problem));
  const auto check = [&](const std::string& name) {
    if (std::ranges::count(objectives, name) > 0) return absl::OkStatus();
    return Invalid("thresholds: {} is not one of the objectives, {}{}", Quote(name),
                   ListOf(objectives), Suggest(name, objectives));
  };
  for (const std::string& name : request.cleared_thresholds()) {
    RETURN_IF_ERROR(check(name));
    status.mutable_thresholds()->erase(name);
  }
  for (const auto& [name, value] : request.thresholds()) {
    RETURN_IF_ERROR(check(name));
    if (!std::isfinite(value)) return Invalid("thresholds: that of {} is not finite", Quote(name));
    (*status.mutable_thresholds())[name] = value;
  }
  return absl::OkStatus();
}

double SignOf(const core::ObjectiveSpec& objective) {
  return objective.goal == core::Goal::kMaximize ? -1 : 1;
}

}  // namespace

absl::StatusOr<SettingsChange> ApplySettings(const v1::UpdateJobRequest& request,
                                             const core::Problem& problem, v1::Job& status) {
  const v1::Job before = status;
  v1::SearchOptions& search = *status.mutable_search();
  if (request.has_max_evaluations()) search.set_max_evaluations(request.max_evaluations());
  if (request.has_max_seconds()) search.set_max_seconds(request.max_seconds());
  if (request.has_parallelism()) search.set_parallelism(request.parallelism());
  RETURN_IF_ERROR(ValidateSearch(search));
  if (request.has_parallelism()) RETURN_IF_ERROR(CheckWindow(problem, search));
  RETURN_IF_ERROR(ApplyThresholds(request, problem, status));
  if (search.parallelism() != before.search().parallelism() ||
      ThresholdsIn(status) != ThresholdsIn(before)) {
    return SettingsChange::kSearch;
  }
  const bool is_same = search.max_evaluations() == before.search().max_evaluations() &&
                       search.max_seconds() == before.search().max_seconds();
  return is_same ? SettingsChange::kNone : SettingsChange::kLimits;
}

void SetGoals(const core::Problem& problem, v1::Job& status) {
  for (const core::ObjectiveSpec& objective : problem.spec().objectives) {
    if (objective.threshold) (*status.mutable_thresholds())[objective.name] = *objective.threshold;
    if (objective.target) (*status.mutable_targets())[objective.name] = *objective.target;
  }
}

std::vector<double> ThresholdsOf(const v1::Job& status, const core::Problem& problem) {
  if (status.thresholds().empty()) return {};
  std::vector<double> thresholds;
  for (const core::ObjectiveSpec& objective : problem.spec().objectives) {
    const auto given = status.thresholds().find(objective.name);
    thresholds.push_back(given == status.thresholds().end() ? INFINITY
                                                            : SignOf(objective) * given->second);
  }
  return thresholds;
}

Targets::Targets(const v1::Job& status, const core::Problem& problem) {
  const std::vector<core::ObjectiveSpec>& objectives = problem.spec().objectives;
  for (size_t j = 0; j < objectives.size(); ++j) {
    const auto given = status.targets().find(objectives[j].name);
    if (given != status.targets().end())
      targets_.push_back({j, SignOf(objectives[j]), given->second});
  }
}

bool Targets::AreMetBy(const core::Evaluation& solution) const {
  return !empty() && std::ranges::all_of(targets_, [&](const Target& target) {
    return target.sign * solution.outputs[target.objective] <= target.sign * target.value;
  });
}

}  // namespace physarum::server
