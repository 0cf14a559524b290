#include "server/pick/front_file.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "common/columns.h"
#include "common/sheet/saved_front.h"
#include "common/sheet/summary_rows.h"
#include "common/status.h"
#include "core/pareto/archive.h"
#include "core/pareto/points.h"
#include "core/problem/limits.h"
#include "server/pick/column_values.h"

namespace physarum::server {
namespace {

// What the caller says of it comes before what the file does.
v1::Objective DescribeObjective(const NamedGoal& goal, const ColumnTraits& stated,
                                const v1::Columns& given) {
  v1::Objective objective;
  objective.set_unit(stated.unit);
  if (stated.threshold) objective.set_threshold(*stated.threshold);
  if (stated.target) objective.set_target(*stated.target);
  const auto own = std::ranges::find(given.objectives(), goal.name, &v1::Objective::name);
  if (own != given.objectives().end()) objective.MergeFrom(*own);
  objective.set_name(goal.name);
  objective.set_goal(goal.maximize ? v1::GOAL_MAXIMIZE : v1::GOAL_MINIMIZE);
  return objective;
}

v1::VariableTraits DescribeVariable(const ColumnTraits& stated, const v1::VariableTraits& given) {
  v1::VariableTraits traits;
  traits.set_unit(stated.unit);
  traits.set_log_scale(stated.log_scale);
  if (given.ordered_labels().empty()) {
    for (const std::string& label : stated.ordered_labels) traits.add_ordered_labels(label);
  }
  traits.MergeFrom(given);
  return traits;
}

// Such as a table's "Small" for the problem's "small".
void SpellAsListed(const v1::VariableTraits& traits, std::vector<v1::Value>& values) {
  const std::set<std::string> listed(traits.ordered_labels().begin(),
                                     traits.ordered_labels().end());
  std::multimap<std::string, std::string> by_fold;
  for (const std::string& label : listed) by_fold.emplace(FoldName(label), label);
  for (v1::Value& value : values) {
    if (!value.has_label() || listed.contains(value.label())) continue;
    const std::string folded = FoldName(value.label());
    if (by_fold.count(folded) == 1) value.set_label(by_fold.find(folded)->second);
  }
}

// Each objective's standard error and then the count of measurements, which a noisy front has side
// by side. Empty for any other table.
std::vector<size_t> FindUncertainty(const SavedFront& front, const std::set<size_t>& own) {
  std::vector<std::string> names;
  const auto bare = [](std::string_view name) {
    return FoldName(name.substr(std::min(name.find_first_not_of('_'), name.size())));
  };
  for (const std::string& name : front.sheet.names()) {
    names.push_back(own.contains(names.size()) ? "" : bare(name));
  }
  for (size_t count = 0; count < names.size(); ++count) {
    if (names[count] != "measurements") continue;
    std::vector<size_t> places;
    for (const NamedGoal& goal : front.goals) {
      const std::string wanted = bare(goal.name + "_se");
      for (size_t place = count; place > 0 && names[place - 1].ends_with("_se"); --place) {
        if (names[place - 1] != wanted) continue;
        places.push_back(place - 1);
        break;
      }
    }
    places.push_back(count);
    if (places.size() > front.goals.size()) return places;
  }
  return {};
}

// Returns the columns that it has read.
absl::StatusOr<std::vector<size_t>> AddUncertainty(const SavedFront& front,
                                                   const std::set<size_t>& own, Menu& menu) {
  constexpr double kMostMeasurements = 1e15;
  std::vector<size_t> places = FindUncertainty(front, own);
  if (places.empty()) return places;
  for (v1::Evaluation& solution : menu.solutions) {
    const Sheet::Row& row = front.sheet.rows()[solution.number() - 1];
    ASSIGN_OR_RETURN(const double count, front.sheet.Number(row, places.back()));
    if (std::isnan(count)) continue;
    if (count < 0 || count > kMostMeasurements || count != std::floor(count)) {
      return front.sheet.Fault(row, places.back(), "it is not a count");
    }
    solution.mutable_uncertainty()->set_measurements(static_cast<int64_t>(count));
    for (size_t j = 0; j < front.goals.size(); ++j) {
      ASSIGN_OR_RETURN(const double error, front.sheet.Number(row, places[j]));
      solution.mutable_uncertainty()->add_standard_errors(error);
    }
  }
  return places;
}

// Lists in `columns` the constraints that the sheet has, and returns where it has them.
absl::StatusOr<std::vector<size_t>> FindConstraints(const SavedFront& front,
                                                    const v1::Columns& given,
                                                    v1::Columns& columns) {
  std::vector<v1::Constraint> wanted(given.constraints().begin(), given.constraints().end());
  for (const std::string& name : front.sheet.contents().constraints) {
    if (given.constraints().empty()) wanted.emplace_back().set_name(name);
  }
  const std::vector<std::string> variables(given.variables().begin(), given.variables().end());
  std::vector<size_t> places;
  for (const v1::Constraint& constraint : wanted) {
    ASSIGN_OR_RETURN(const auto place, front.sheet.Find(constraint.name(), variables));
    if (!place || std::ranges::count(front.columns, *place) > 0) continue;
    places.push_back(*place);
    *columns.add_constraints() = constraint;
  }
  return places;
}

// The problem's own variables come first, in its order and spelling.
absl::Status AddOtherColumns(const SavedFront& front, const v1::Columns& given,
                             std::set<size_t> used, Menu& menu) {
  const Sheet& sheet = front.sheet;
  const auto add = [&](const std::string& name, size_t column, const v1::VariableTraits& own) {
    if (!used.insert(column).second) return;
    menu.columns.add_variables(name);
    const v1::VariableTraits& traits = *menu.columns.add_variable_traits() =
        DescribeVariable(sheet.traits(column), own);
    const bool has_order = !traits.ordered_labels().empty();
    std::vector<v1::Value> values = has_order ? LabelsIn(sheet, column) : ValuesIn(sheet, column);
    if (has_order) SpellAsListed(traits, values);
    for (v1::Evaluation& solution : menu.solutions) {
      *solution.add_variables() = values[solution.number() - 1];
    }
  };
  const std::vector<std::string> names(given.variables().begin(), given.variables().end());
  for (int i = 0; i < given.variables_size(); ++i) {
    ASSIGN_OR_RETURN(const std::optional<size_t> column, sheet.Find(names[i], names));
    if (column) add(names[i], *column, TraitsOf(given, i));
  }
  ASSIGN_OR_RETURN(const std::vector<size_t> uncertainty, AddUncertainty(front, used, menu));
  used.insert(uncertainty.begin(), uncertainty.end());
  for (size_t column = 0; column < sheet.names().size(); ++column) {
    const std::string& name = sheet.names()[column];
    if (!name.empty() && FoldName(name) != "status") add(name, column, {});
  }
  const auto says_nothing = [](const v1::VariableTraits& one) { return one.ByteSizeLong() == 0; };
  if (std::ranges::all_of(menu.columns.variable_traits(), says_nothing)) {
    menu.columns.clear_variable_traits();
  }
  const size_t name_bytes = menu.columns.ByteSizeLong();
  for (const v1::Evaluation& solution : menu.solutions) {
    if (solution.ByteSizeLong() + name_bytes > core::limits::kRowBytes) {
      return Invalid("row {} is too long", sheet.rows()[solution.number() - 1].number);
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Menu> ReadFrontFile(const v1::FrontFile& file) {
  std::vector<NamedGoal> goals;
  for (const v1::Objective& objective : file.columns().objectives()) {
    goals.push_back({objective.name(), objective.goal() == v1::GOAL_MAXIMIZE});
  }
  ASSIGN_OR_RETURN(const SavedFront front, ReadSavedRows(file.content(), std::move(goals)));
  Menu menu;
  for (size_t j = 0; j < front.goals.size(); ++j) {
    *menu.columns.add_objectives() =
        DescribeObjective(front.goals[j], front.sheet.traits(front.columns[j]), file.columns());
  }
  ASSIGN_OR_RETURN(const auto constraints, FindConstraints(front, file.columns(), menu.columns));

  const size_t width = front.goals.size();
  const core::Points points(width, front.Minimized());
  core::Archive archive(width);
  std::vector<v1::Evaluation> rows(points.size());
  for (size_t i = 0; i < rows.size(); ++i) {
    rows[i].set_number(static_cast<int64_t>(front.rows[i] + 1));
    rows[i].set_status(v1::EVALUATION_STATUS_OK);
    for (size_t j = 0; j < width; ++j) rows[i].add_objectives(front.values[i * width + j]);
    bool is_feasible = true;
    for (size_t j = 0; j < constraints.size(); ++j) {
      const Sheet::Row& row = front.sheet.rows()[front.rows[i]];
      ASSIGN_OR_RETURN(const double value, front.sheet.Number(row, constraints[j]));
      if (std::isinf(value)) return front.sheet.Fault(row, constraints[j], "it is infinite");
      rows[i].add_constraints(value);
      is_feasible = is_feasible && !Breaks(menu.columns.constraints(static_cast<int>(j)), value);
    }
    if (!is_feasible) continue;
    if (file.keep_dominated()) {
      menu.solutions.push_back(std::move(rows[i]));
    } else {
      archive.Add(static_cast<core::Archive::Id>(i), points[i]);
    }
  }
  for (const core::Archive::Id i : archive.Members()) menu.solutions.push_back(std::move(rows[i]));
  for (const v1::Evaluation& solution : menu.solutions) {
    const size_t place = solution.number() - 1;
    if (place >= front.design_count) return RefuseSummaryRow(front.sheet.rows()[place]);
  }

  std::set<size_t> outputs(front.columns.begin(), front.columns.end());
  outputs.insert(constraints.begin(), constraints.end());
  RETURN_IF_ERROR(AddOtherColumns(front, file.columns(), std::move(outputs), menu));
  return menu;
}

}  // namespace physarum::server
