#include "client/cli/output/table.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/columns.h"
#include "core/pareto/choice.h"

namespace physarum::cli {
namespace {

constexpr size_t kLongestNameInATitle = 20;

using TextRows = std::vector<std::vector<std::string>>;

std::string FormatEstimate(double value, const v1::Value& standard_error) {
  if (!HasValue(standard_error)) return FormatOutput(value);
  return fmt::format("{} +/- {:.2g}", FormatOutput(value), standard_error.real());
}

TextRows ObjectivesFirst(const v1::Columns& columns,
                         const std::vector<v1::Evaluation>& evaluations) {
  const bool are_estimates = AreEstimates(evaluations);
  TextRows rows(1);
  for (const v1::Objective& objective : columns.objectives()) {
    rows[0].push_back(WithUnit(objective.name(), objective.unit()));
  }
  if (are_estimates) rows[0].push_back(UncertaintyNames(columns).back());
  for (int i = 0; i < columns.variables_size(); ++i) {
    rows[0].push_back(WithUnit(columns.variables(i), TraitsOf(columns, i).unit()));
  }
  for (const v1::Constraint& constraint : columns.constraints())
    rows[0].push_back(constraint.name());
  const auto shown = [](const v1::Value& value) { return HasValue(value) ? TextOf(value) : "-"; };
  for (const v1::Evaluation& evaluation : evaluations) {
    std::vector<std::string>& row = rows.emplace_back();
    const std::vector<v1::Value> uncertainty = UncertaintyValues(evaluation);
    for (int j = 0; j < evaluation.objectives_size(); ++j) {
      row.push_back(FormatEstimate(evaluation.objectives(j), uncertainty[j]));
    }
    if (are_estimates) row.push_back(shown(uncertainty.back()));
    for (const v1::Value& value : evaluation.variables()) row.push_back(shown(value));
    for (const double output : evaluation.constraints()) row.push_back(FormatOutput(output));
  }
  return rows;
}

}  // namespace

std::string FormatEvaluations(const v1::Columns& columns,
                              const std::vector<v1::Evaluation>& evaluations, size_t width,
                              const std::vector<std::string>& titles) {
  TextRows rows = ObjectivesFirst(columns, evaluations);
  for (size_t i = 0; i < rows.size() && !titles.empty(); ++i) {
    rows[i].insert(rows[i].begin(), i == 0 ? "" : titles[i - 1]);
  }
  return FormatTable(rows, width);
}

std::string FormatSolution(const v1::Columns& columns, const v1::Evaluation& solution) {
  const TextRows across = ObjectivesFirst(columns, {solution});
  TextRows down(across[0].size());
  for (size_t i = 0; i < down.size(); ++i) down[i] = {across[0][i], across[1][i]};
  return FormatTable(down, SIZE_MAX);
}

std::string FormatHighlights(const Front& front, size_t width) {
  const v1::Columns& columns = front.job.columns();
  if (front.solutions.size() == 1) return FormatEvaluations(columns, front.solutions, width);
  const core::Points points = PointsOf(front);
  std::vector<v1::Evaluation> rows;
  std::vector<std::string> titles;
  for (const size_t extreme : core::Extremes(points)) {
    const v1::Objective& objective = columns.objectives(static_cast<int>(rows.size()));
    titles.push_back((IsMaximized(objective) ? "max " : "min ") +
                     Fit(objective.name(), kLongestNameInATitle));
    rows.push_back(front.solutions[extreme]);
  }
  if (columns.objectives_size() > 1) {
    titles.emplace_back("knee");
    rows.push_back(front.solutions[core::Knee(points)]);
  }
  return FormatEvaluations(columns, rows, width, titles);
}

core::Points PointsOf(const Front& front) {
  core::Points points(front.job.columns().objectives_size());
  for (const v1::Evaluation& solution : front.solutions) {
    points.Add(MinimizedObjectives(front.job.columns(), solution));
  }
  return points;
}

Scatter EmptyScatter(const v1::Columns& columns) {
  const auto title = [&](int j) {
    const v1::Objective& objective = columns.objectives(j);
    return WithUnit(objective.name(), objective.unit()) +
           (IsMaximized(objective) ? " (max)" : " (min)");
  };
  const int count = columns.objectives_size();
  return {.x = {title(0)},
          .y = {title(1) + (count > 2 ? fmt::format(", 2 of {} objectives", count) : "")}};
}

void AddPoint(const v1::Evaluation& solution, Scatter& scatter) {
  scatter.x.values.push_back(solution.objectives(0));
  scatter.y.values.push_back(solution.objectives(1));
}

}  // namespace physarum::cli
