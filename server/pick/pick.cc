#include "server/pick/pick.h"

#include <algorithm>
#include <functional>

#include "common/columns.h"
#include "common/sheet/named_values.h"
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

absl::StatusOr<PerObjective> Arrange(const v1::ObjectiveValues& given, const v1::Columns& columns) {
  std::vector<NamedValue> values;
  for (const v1::ObjectiveValue& item : given.values()) {
    values.push_back({item.objective(), item.value()});
  }
  return ValuesByObjective(values, ObjectiveNames(columns));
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
    if (targets[j] && IsMaximized(columns.objectives(j))) *targets[j] *= -1;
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

core::Points PointsOf(const Menu& menu) {
  core::Points points(menu.columns.objectives_size());
  for (const v1::Evaluation& solution : menu.solutions) {
    points.Add(MinimizedObjectives(menu.columns, solution));
  }
  return points;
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
  SortBestFirst(menu.columns, menu.solutions);
  std::vector<v1::Evaluation> chosen;
  for (const size_t i : rule(PointsOf(menu))) chosen.push_back(std::move(menu.solutions[i]));
  menu.solutions = std::move(chosen);
  return response;
}

}  // namespace physarum::server
