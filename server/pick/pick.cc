#include "server/pick/pick.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "common/status.h"
#include "common/text.h"
#include "core/pareto/choice.h"
#include "server/pick/bound.h"

namespace physarum::server {
namespace {

constexpr int kMostRepresentatives = 1000;
constexpr int kMostBounds = 100;

using Rule = std::function<std::vector<size_t>(const core::Points&)>;
using PerObjective = std::vector<std::optional<double>>;

absl::Status Within(std::string_view field, const absl::Status& status) {
  return Invalid("{}: {}", field, MessageOf(status));
}

double SignOf(const v1::Objective& objective) {
  return objective.goal() == v1::GOAL_MAXIMIZE ? -1 : 1;
}

absl::StatusOr<PerObjective> Arrange(const v1::ObjectiveValues& given, const v1::Columns& columns) {
  std::vector<std::string> names;
  for (const v1::Objective& objective : columns.objectives()) names.push_back(objective.name());
  const bool is_by_place = std::ranges::all_of(
      given.values(), [](const v1::ObjectiveValue& item) { return item.objective().empty(); });
  if (is_by_place && given.values_size() != columns.objectives_size()) {
    return Invalid("give a value for each of {}, or else name them", ListOf(names));
  }
  PerObjective values(names.size());
  size_t place = 0;
  for (const v1::ObjectiveValue& item : given.values()) {
    if (!is_by_place) {
      ASSIGN_OR_RETURN(place, PlaceOf(item.objective(), names, "objective"));
    }
    if (values[place]) return Invalid("{} is given twice", Quote(names[place]));
    if (!std::isfinite(item.value())) return Invalid("{} must be finite", Quote(names[place]));
    values[place++] = item.value();
  }
  return values;
}

absl::StatusOr<Rule> RuleOfWeights(const v1::ObjectiveValues& given, const v1::Columns& columns) {
  ASSIGN_OR_RETURN(const PerObjective values, Arrange(given, columns));
  std::vector<double> weights;
  for (const std::optional<double>& value : values) weights.push_back(value.value_or(0));
  if (std::ranges::min(weights) < 0) {
    return Invalid("none can be negative; each objective's goal already gives its direction");
  }
  if (std::ranges::max(weights) == 0) return Invalid("at least one must be above 0");
  return
      [=](const core::Points& front) { return std::vector{core::BestByWeights(front, weights)}; };
}

absl::StatusOr<Rule> RuleOfAspiration(const v1::ObjectiveValues& given,
                                      const v1::Columns& columns) {
  ASSIGN_OR_RETURN(PerObjective targets, Arrange(given, columns));
  for (int j = 0; j < columns.objectives_size(); ++j) {
    if (targets[j]) *targets[j] *= SignOf(columns.objectives(j));
  }
  return [=](const core::Points& front) { return std::vector{core::NearestTo(front, targets)}; };
}

absl::StatusOr<Rule> RuleOf(const v1::PickSolutionsRequest& request, const v1::Columns& columns) {
  if (request.has_knee()) {
    return [](const core::Points& front) { return std::vector{core::Knee(front)}; };
  }
  if (request.has_weights()) {
    absl::StatusOr<Rule> rule = RuleOfWeights(request.weights(), columns);
    return rule.ok() ? rule : Within("weights", rule.status());
  }
  if (request.has_aspiration()) {
    absl::StatusOr<Rule> rule = RuleOfAspiration(request.aspiration(), columns);
    return rule.ok() ? rule : Within("aspiration", rule.status());
  }
  const int count = request.representatives();
  if (request.has_representatives() && (count < 1 || count > kMostRepresentatives)) {
    return Invalid("representatives: must be from 1 to {}, not {}", kMostRepresentatives, count);
  }
  return [count](const core::Points& front) {
    return core::Representatives(front, count > 0 ? count : front.size());
  };
}

void SortBestFirst(Menu& menu) {
  std::ranges::stable_sort(menu.solutions, [&](const v1::Evaluation& a, const v1::Evaluation& b) {
    const auto [left, right] = std::ranges::mismatch(a.objectives(), b.objectives());
    if (left == a.objectives().end()) return false;
    const auto j = static_cast<int>(left - a.objectives().begin());
    return (*left < *right) == (SignOf(menu.columns.objectives(j)) > 0);
  });
}

core::Points PointsOf(const Menu& menu) {
  std::vector<double> values;
  for (const v1::Evaluation& solution : menu.solutions) {
    for (int j = 0; j < solution.objectives_size(); ++j) {
      values.push_back(SignOf(menu.columns.objectives(j)) * solution.objectives(j));
    }
  }
  return core::Points(menu.columns.objectives_size(), std::move(values));
}

// Returns why nothing is left, or else "".
absl::StatusOr<std::string> ApplyBounds(const v1::PickSolutionsRequest& request, Menu& menu) {
  if (request.bounds_size() > kMostBounds) return Invalid("bounds: at most {}", kMostBounds);
  std::vector<Bound> bounds;
  for (const std::string& text : request.bounds()) {
    absl::StatusOr<Bound> bound = Bound::Parse(text, menu);
    if (!bound.ok()) return Within("the bound " + Quote(text), bound.status());
    bounds.push_back(*std::move(bound));
  }
  if (menu.solutions.empty()) return "the front is empty";
  for (int i = 0; i < request.bounds_size(); ++i) {
    const std::string range = bounds[i].DescribeColumn(menu.solutions);
    std::erase_if(menu.solutions,
                  [&](const auto& solution) { return !bounds[i].Admits(solution); });
    if (!menu.solutions.empty()) continue;
    return fmt::format("no solution has {}: {}, {}", Quote(request.bounds(i)),
                       i == 0 ? "on the front" : "within the bounds before it", range);
  }
  return "";
}

}  // namespace

absl::StatusOr<v1::PickSolutionsResponse> Pick(const v1::PickSolutionsRequest& request,
                                               Menu& menu) {
  ASSIGN_OR_RETURN(const Rule rule, RuleOf(request, menu.columns));
  v1::PickSolutionsResponse response;
  *response.mutable_columns() = menu.columns;
  response.set_front_size(std::ssize(menu.solutions));
  ASSIGN_OR_RETURN(*response.mutable_detail(), ApplyBounds(request, menu));
  response.set_within_bounds(std::ssize(menu.solutions));
  if (menu.solutions.empty()) return response;
  SortBestFirst(menu);
  std::vector<v1::Evaluation> chosen;
  for (const size_t i : rule(PointsOf(menu))) chosen.push_back(std::move(menu.solutions[i]));
  menu.solutions = std::move(chosen);
  return response;
}

}  // namespace physarum::server
