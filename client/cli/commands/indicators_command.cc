#include <fmt/format.h>

#include <algorithm>
#include <iostream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "client/cli/commands/commands.h"
#include "client/cli/input/goals.h"
#include "client/cli/output/summary.h"
#include "client/cli/terminal/console.h"
#include "client/cli/text/format.h"
#include "common/columns.h"
#include "common/files.h"
#include "common/sheet/saved_front.h"
#include "common/status.h"
#include "common/text.h"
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

std::vector<NamedGoal> GoalsOf(const v1::Columns& columns) {
  std::vector<NamedGoal> goals;
  for (const v1::Objective& objective : columns.objectives()) {
    goals.push_back({objective.name(), IsMaximized(objective)});
  }
  return goals;
}

// A job is read as the JSON that it would be saved as, so that the two cannot differ.
absl::StatusOr<std::string> ReadFileOrJob(const std::string& name, const Arguments& arguments) {
  if (!NamesAJob(name, arguments)) return ReadFile(name, kLargestTableFile);
  ASSIGN_OR_RETURN(const Client client, ConnectToJobs(arguments));
  ASSIGN_OR_RETURN(const Front front, client.GetFront(name));
  std::ostringstream json;
  ResultWriter writer(json, ResultWriter::Format::kJson, ResultWriter::Content::kFront, front.job);
  for (const v1::Evaluation& solution : front.solutions) writer.Write(solution);
  writer.Finish();
  return std::move(json).str();
}

// Takes `goals` if there are any, else those that it states, else the customary ones.
absl::StatusOr<SavedFront> LoadFront(const std::string& name, std::vector<NamedGoal> goals,
                                     GoalOrder order, const Arguments& arguments) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadFileOrJob(name, arguments));
  const bool are_named = !arguments.problem_path.empty() || !arguments.goals.objectives().empty();
  if (const auto sheet = Sheet::Read(bytes, {"f1", "f2"});
      sheet.ok() && sheet->contents().goals.empty()) {
    const std::vector<NamedGoal> customary = CustomaryGoals(*sheet);
    if (goals.empty()) goals = customary;
    if (!are_named && customary.size() > goals.size() &&
        (!sheet->contents().has_header || goals[0].name == customary[0].name)) {
      return Invalid("{} has {}, but {} has {}", name, CountOf(std::ssize(customary), "objective"),
                     arguments.source, goals.size());
    }
  }
  absl::StatusOr<SavedFront> front = ReadSavedFront(bytes, std::move(goals), order);
  return front.ok() ? std::move(front) : Invalid("{}: {}", name, MessageOf(front.status()));
}

// Minimised, and without the rows that break one of the problem's constraints.
absl::StatusOr<core::Points> FeasiblePoints(const SavedFront& front, const v1::Columns& columns) {
  const Sheet& sheet = front.sheet;
  const std::vector<std::string> variables(columns.variables().begin(), columns.variables().end());
  std::vector<bool> is_broken(front.rows.size());
  for (const v1::Constraint& constraint : columns.constraints()) {
    ASSIGN_OR_RETURN(const auto column, sheet.Find(constraint.name(), variables));
    for (size_t i = 0; column && i < front.rows.size(); ++i) {
      ASSIGN_OR_RETURN(const double value, sheet.Number(sheet.rows()[front.rows[i]], *column));
      if (Breaks(constraint, value)) is_broken[i] = true;
    }
  }
  const core::Points all(front.goals.size(), front.Minimized());
  core::Points feasible(front.goals.size());
  for (size_t i = 0; i < all.size(); ++i) {
    if (!is_broken[i]) feasible.Add(all[i]);
  }
  return feasible;
}

// Any of them may be an objective, though a CSV file cannot say so.
void NoteExtraColumns(const SavedFront& front, const SavedFront& reference) {
  if (!reference.sheet.contents().goals.empty()) return;
  std::vector<std::string> extra;
  for (size_t column = 0; column < reference.sheet.names().size(); ++column) {
    const std::string& name = reference.sheet.names()[column];
    const bool is_used = std::ranges::count(reference.columns, column) > 0 || name == "status";
    if (!is_used && !name.empty() && !front.sheet.Require(name).ok()) extra.push_back(name);
  }
  if (extra.empty()) return;
  Say("note: only the reference front has these columns, which are not measured: " + ListOf(extra));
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
  if (NamesAJob(arguments.source, arguments)) RETURN_IF_ERROR(CheckNoGoalFlags(arguments));
  ASSIGN_OR_RETURN(const v1::Columns columns, ColumnsFromFlags(arguments));
  ASSIGN_OR_RETURN(const SavedFront front,
                   LoadFront(arguments.source, GoalsOf(columns), GoalOrder::kAsStated, arguments));
  core::AssessOptions options{.normalize = arguments.normalize};
  if (!arguments.reference.empty()) {
    ASSIGN_OR_RETURN(const SavedFront reference,
                     LoadFront(arguments.reference, front.goals, GoalOrder::kAsGiven, arguments));
    NoteExtraColumns(front, reference);
    ASSIGN_OR_RETURN(options.reference, FeasiblePoints(reference, columns));
  }
  if (arguments.reference_point) {
    ASSIGN_OR_RETURN(std::vector<double> point,
                     ParseReferencePoint(*arguments.reference_point, NamesOf(front.goals)));
    options.reference_point = WithMaximizedNegated(std::move(point), front.goals);
  }
  ASSIGN_OR_RETURN(const core::Points points, FeasiblePoints(front, columns));
  ASSIGN_OR_RETURN(core::Indicators indicators, core::Assess(points, options));
  indicators.reference_point = WithMaximizedNegated(indicators.reference_point, front.goals);
  std::cout << (arguments.json ? IndicatorsAsJson(indicators) : IndicatorsAsText(indicators));
  if (indicators.point_count > 0 && indicators.hypervolume.value == 0) Say(kWhyNoHypervolume);
  return kSuccess;
}

}  // namespace physarum::cli
