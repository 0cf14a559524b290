#include <fmt/format.h>

#include <algorithm>
#include <iostream>
#include <nlohmann/json.hpp>

#include "client/cli/commands.h"
#include "client/cli/goals.h"
#include "common/files.h"
#include "common/status.h"
#include "core/pareto/indicators.h"

namespace physarum::cli {
namespace {

// Fronts in the literature are bare columns of numbers, or f1, f2 ..., and always minimised.
std::vector<NamedGoal> CustomaryGoals(const Sheet& sheet) {
  std::vector<NamedGoal> goals;
  const size_t bare_columns = sheet.contents().has_header ? 0 : sheet.names().size();
  const auto next = [&] { return fmt::format("f{}", goals.size() + 1); };
  while (goals.size() < bare_columns || sheet.Require(next()).ok()) goals.push_back({next()});
  return goals;
}

// Takes `goals` if there are any, else those that the file states, else the customary ones.
absl::StatusOr<SavedFront> LoadPoints(const std::string& path, std::vector<NamedGoal> goals) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path, kLargestTableFile));
  if (goals.empty()) {
    const absl::StatusOr<Sheet> sheet = Sheet::Read(bytes, {"f1", "f2"});
    if (sheet.ok() && sheet->contents().goals.empty()) goals = CustomaryGoals(*sheet);
  }
  absl::StatusOr<SavedFront> front = ReadSavedFront(bytes, std::move(goals));
  return front.ok() ? std::move(front) : Invalid("{}: {}", path, MessageOf(front.status()));
}

// Turns the user's signs into minimised ones, and back.
std::vector<double> WithMaximizedNegated(std::vector<double> point,
                                         const std::vector<NamedGoal>& goals) {
  for (size_t i = 0; i < std::min(point.size(), goals.size()); ++i) {
    if (goals[i].maximize) point[i] = 0 - point[i];
  }
  return point;
}

std::vector<std::pair<const char*, double>> DistancesOf(const core::Indicators& indicators) {
  if (!indicators.epsilon) return {};
  return {{"epsilon", *indicators.epsilon},
          {"igd_plus", *indicators.igd_plus},
          {"spread", *indicators.spread},
          {"generalized_spread", *indicators.generalized_spread}};
}

std::string IndicatorsAsJson(const core::Indicators& indicators) {
  nlohmann::ordered_json json = {
      {"points", indicators.point_count},
      {"reference_point", indicators.reference_point},
      {"hypervolume", indicators.hypervolume.value},
      {"hypervolume_estimated", !indicators.hypervolume.exact},
      {"hypervolume_standard_error", indicators.hypervolume.standard_error}};
  for (const auto& [name, value] : DistancesOf(indicators)) json[name] = value;
  return json.dump() + "\n";
}

std::string IndicatorsAsText(const core::Indicators& indicators) {
  std::string text;
  const auto add = [&](const char* name, const auto& value) {
    text += fmt::format("{:20}{}\n", name, value);
  };
  add("points", indicators.point_count);
  if (!indicators.reference_point.empty()) {
    add("reference_point", fmt::to_string(fmt::join(indicators.reference_point, ",")));
  }
  const core::Volume& volume = indicators.hypervolume;
  add("hypervolume", volume.exact ? fmt::to_string(volume.value)
                                  : fmt::format("{:.6g} (estimate, standard error {:.2g})",
                                                volume.value, volume.standard_error));
  for (const auto& [name, value] : DistancesOf(indicators)) add(name, value);
  return text;
}

}  // namespace

Exit ShowIndicators(const Arguments& arguments) {
  const IndicatorArguments& own = arguments.indicators;
  ASSIGN_OR_RETURN(const v1::Columns columns, ColumnsFromFlags(arguments));
  ASSIGN_OR_RETURN(const SavedFront front, columns.objectives().empty()
                                               ? LoadPoints(own.front_path, {})
                                               : LoadSavedFront(own.front_path, columns));
  core::AssessOptions options{.normalize = own.normalize};
  if (!own.reference_path.empty()) {
    ASSIGN_OR_RETURN(const SavedFront reference, LoadPoints(own.reference_path, front.goals));
    options.reference.emplace(front.goals.size(), reference.Minimized());
  }
  if (const auto& point = arguments.search.reference_point(); !point.empty()) {
    options.reference_point = WithMaximizedNegated({point.begin(), point.end()}, front.goals);
  }
  ASSIGN_OR_RETURN(core::Indicators indicators,
                   core::Assess(core::Points(front.goals.size(), front.Minimized()), options));
  indicators.reference_point = WithMaximizedNegated(indicators.reference_point, front.goals);
  std::cout << (own.json ? IndicatorsAsJson(indicators) : IndicatorsAsText(indicators));
  return kSuccess;
}

}  // namespace physarum::cli
