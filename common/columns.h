#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "common/spreadsheet.h"
#include "common/text.h"
#include "physarum/v1/job.pb.h"

// What the server and the clients both make of a front's columns. For targets that link the API.
namespace physarum {

inline bool IsMaximized(const v1::Objective& objective) {
  return objective.goal() == v1::GOAL_MAXIMIZE;
}

// Variables, then objectives, then constraints.
inline std::vector<std::string> AllNames(const v1::Columns& columns) {
  std::vector<std::string> names(columns.variables().begin(), columns.variables().end());
  for (const v1::Objective& objective : columns.objectives()) names.push_back(objective.name());
  for (const v1::Constraint& constraint : columns.constraints()) names.push_back(constraint.name());
  return names;
}

inline const v1::VariableTraits& TraitsOf(const v1::Columns& columns, int variable) {
  return variable < columns.variable_traits_size() ? columns.variable_traits(variable)
                                                   : v1::VariableTraits::default_instance();
}

// Such as "mass [kg]".
inline std::string WithUnit(const std::string& name, const std::string& unit) {
  return unit.empty() ? name : name + " [" + unit + "]";
}

// False for an inactive variable, and for an output that is missing.
inline bool HasValue(const v1::Value& value) {
  return value.kind_case() != v1::Value::KIND_NOT_SET;
}

// Numbers read back exactly, whatever the locale. One with no value is "".
inline std::string TextOf(const v1::Value& value) {
  if (value.has_integer()) return std::to_string(value.integer());
  if (value.has_real()) return FormatNumber(value.real());
  if (value.has_flag()) return value.flag() ? "true" : "false";
  return value.label();
}

inline std::string CsvValue(const v1::Value& value) {
  return value.has_label() ? CsvText(value.label()) : TextOf(value);
}

inline std::string JsonValue(const v1::Value& value) {
  if (!HasValue(value)) return "null";
  return value.has_label() ? JsonString(value.label()) : TextOf(value);
}

inline std::vector<std::string> ObjectiveNames(const v1::Columns& columns) {
  std::vector<std::string> names(columns.objectives_size());
  std::ranges::transform(columns.objectives(), names.begin(), &v1::Objective::name);
  return names;
}

// `name`, or with underscores before it if one of the problem's own columns might be taken for it.
inline std::string NameBeside(const std::vector<std::string>& own_names, std::string name) {
  const auto is_alike = [&](const std::string& own) { return absl::EqualsIgnoreCase(own, name); };
  while (std::ranges::any_of(own_names, is_alike)) name.insert(0, "_");
  return name;
}

// The column of a plate sheet that has the candidates' ids.
inline std::string IdColumn(const v1::Columns& columns) {
  return NameBeside(AllNames(columns), "id");
}

// Thresholds may have been changed, and targets lifted, since the problem stated them.
inline void SetGoalsInForce(const v1::Job& job, v1::Columns& columns) {
  for (v1::Objective& objective : *columns.mutable_objectives()) {
    const auto threshold = job.thresholds().find(objective.name());
    objective.clear_threshold();
    if (threshold != job.thresholds().end()) objective.set_threshold(threshold->second);
    if (job.targets().count(objective.name()) == 0) objective.clear_target();
  }
}

// What a noisy front has besides: each objective's standard error, and the count of measurements.
inline std::vector<std::string> UncertaintyNames(const v1::Columns& columns) {
  std::vector<std::string> taken = AllNames(columns);
  std::vector<std::string> names = ObjectiveNames(columns);
  for (std::string& name : names) name += "_se";
  names.emplace_back("measurements");
  for (std::string& name : names) taken.push_back(name = NameBeside(taken, name));
  return names;
}

// In the order of UncertaintyNames.
inline std::vector<v1::Value> UncertaintyValues(const v1::Evaluation& solution) {
  std::vector<v1::Value> values(solution.objectives_size() + 1);
  const auto& errors = solution.uncertainty().standard_errors();
  for (int j = 0; j < std::min(errors.size(), solution.objectives_size()); ++j) {
    if (std::isfinite(errors[j])) values[j].set_real(errors[j]);
  }
  if (solution.has_uncertainty()) values.back().set_integer(solution.uncertainty().measurements());
  return values;
}

inline bool AreEstimates(const std::vector<v1::Evaluation>& solutions) {
  return std::ranges::any_of(solutions, &v1::Evaluation::has_uncertainty);
}

// With the objectives to be maximised negated.
inline std::vector<double> MinimizedObjectives(const v1::Columns& columns,
                                               const v1::Evaluation& evaluation) {
  std::vector<double> point(evaluation.objectives().begin(), evaluation.objectives().end());
  for (int j = 0; j < columns.objectives_size(); ++j) {
    if (IsMaximized(columns.objectives(j))) point[j] = -point[j];
  }
  return point;
}

// Forgives at least as much rounding as a job does, so that no solution of one is dropped.
inline bool Breaks(const v1::Constraint& constraint, double value) {
  const auto is_beyond = [&](double excess) {
    return excess > constraint.tolerance() + 2e-12 * std::max(std::abs(value), 1.0);
  };
  return (constraint.has_min() && is_beyond(constraint.min() - value)) ||
         (constraint.has_max() && is_beyond(value - constraint.max())) ||
         (constraint.has_equals() && is_beyond(std::abs(value - constraint.equals())));
}

// By the objectives in turn, as WatchJob's final set is. Ties keep their order.
inline void SortBestFirst(const v1::Columns& columns, std::vector<v1::Evaluation>& solutions) {
  std::ranges::stable_sort(solutions, [&](const v1::Evaluation& a, const v1::Evaluation& b) {
    for (int j = 0; j < columns.objectives_size(); ++j) {
      if (a.objectives(j) == b.objectives(j)) continue;
      return (a.objectives(j) < b.objectives(j)) != IsMaximized(columns.objectives(j));
    }
    return false;
  });
}

}  // namespace physarum
