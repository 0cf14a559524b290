#include "server/warm_start/layout.h"

#include <algorithm>
#include <functional>
#include <set>

#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

std::vector<std::string> Prefixed(const std::string& prefix, std::vector<std::string> names) {
  for (std::string& name : names) name.insert(0, prefix);
  return names;
}

std::vector<std::string> OwnNames(const core::Problem& problem) {
  std::vector<std::string> names;
  for (const auto& variable : problem.variables()) names.push_back(variable.name);
  for (const auto& output : problem.outputs()) names.push_back(output.name);
  return names;
}

absl::Status FindVariables(const Sheet& sheet, const core::Problem& problem,
                           const core::Cell& assumed, ResultLayout& layout) {
  const std::vector<std::string> parameters = Prefixed("params_", OwnNames(problem));
  for (size_t axis = 0; axis < assumed.size() && !layout.is_from_optuna; ++axis) {
    ASSIGN_OR_RETURN(const auto column, sheet.Find(parameters[axis], parameters));
    const std::string& name = problem.variables()[axis].name;
    layout.is_from_optuna = column && (axis == 0 || !sheet.Require(name).ok());
  }
  const std::vector<std::string> names = layout.is_from_optuna ? parameters : OwnNames(problem);
  for (size_t axis = 0; axis < assumed.size(); ++axis) {
    ASSIGN_OR_RETURN(layout.variables.emplace_back(), sheet.Find(names[axis], names));
  }
  std::vector<std::string> unclaimed;
  for (const std::string& name : sheet.names()) {
    if (std::ranges::count(names, name) == 0) unclaimed.push_back(name);
  }
  if (std::ranges::none_of(layout.variables, &std::optional<size_t>::has_value)) {
    return sheet.Require(names[0], names).status();
  }
  for (size_t axis = 0; axis < assumed.size(); ++axis) {
    const bool has_condition = problem.space().grid[axis].condition != nullptr;
    if (layout.variables[axis] || has_condition || assumed[axis] != core::kInactive) continue;
    return Invalid("there is no column {} among {}{}{}", Quote(names[axis]), ListOf(sheet.names()),
                   kHowToAssume, Suggest(names[axis], unclaimed));
  }
  return absl::OkStatus();
}

absl::Status FindOutputs(const Sheet& sheet, const core::Problem& problem, ResultLayout& layout) {
  const std::vector<std::string> names = OwnNames(problem);
  for (const core::Problem::Output& output : problem.outputs()) {
    std::optional<size_t>& column = layout.outputs.emplace_back();
    if (!layout.is_from_optuna || !IsOptunaBookkeeping(output.name)) {
      ASSIGN_OR_RETURN(column, sheet.Find(output.name, names));
    }
    for (const std::string prefix : {"values_", "value_", "user_attrs_"}) {
      if (column || !layout.is_from_optuna) break;
      ASSIGN_OR_RETURN(column, sheet.Find(prefix + output.name, Prefixed(prefix, names)));
    }
    const size_t i = layout.outputs.size() - 1;
    if (problem.is_black_box() ? !output.formula : i < problem.space().objective_count) {
      layout.needed.push_back(i);
    }
  }
  if (!layout.is_from_optuna) return absl::OkStatus();
  RETURN_IF_ERROR(MatchOptunaValues(sheet, problem, layout.outputs, layout.notes));
  ASSIGN_OR_RETURN(layout.optuna_constraints,
                   OptunaConstraints::Match(sheet, problem, layout.outputs, layout.notes));
  return absl::OkStatus();
}

// What our own files and data frames have besides the problem's columns.
bool IsOurBookkeeping(std::string_view name, const core::Problem& problem) {
  constexpr std::string_view kColumns[] = {"number",  "error",   "attempts",    "worker",
                                           "started", "seconds", "measurements"};
  name.remove_prefix(std::min(name.find_first_not_of('_'), name.size()));
  return std::ranges::count(kColumns, name) > 0 ||
         std::ranges::any_of(problem.spec().objectives,
                             [&](const auto& objective) { return objective.name + "_se" == name; });
}

// Fails if two of the problem's names, which differ only in case, have found one column.
absl::StatusOr<std::vector<std::string>> UnusedColumns(const Sheet& sheet,
                                                       const core::Problem& problem,
                                                       const ResultLayout& layout) {
  std::vector<std::optional<size_t>> claims = layout.outputs;
  claims.insert(claims.end(), layout.variables.begin(), layout.variables.end());
  std::set<size_t> used;
  for (const std::optional<size_t>& column : claims) {
    if (column && !used.insert(*column).second) {
      return Invalid("the column {} could stand for two of the problem's names",
                     Quote(sheet.names()[*column]));
    }
  }
  std::vector<std::string> unused;
  for (size_t column = 0; column < sheet.names().size(); ++column) {
    const std::string& name = sheet.names()[column];
    const bool is_bookkeeping =
        layout.is_from_optuna ? IsOptunaBookkeeping(name) : IsOurBookkeeping(name, problem);
    if (!used.contains(column) && column != layout.status && !name.empty() && !is_bookkeeping) {
      unused.push_back(name);
    }
  }
  return unused;
}

// Only a note, since one unit has many spellings.
void NoteUnits(const Sheet& sheet, const core::Problem& problem, ResultLayout& layout) {
  if (const std::optional<size_t> row = sheet.contents().units_row) {
    layout.notes.push_back(fmt::format("row {} holds units", *row));
  }
  const auto compare = [&](std::optional<size_t> column, const std::string& unit) {
    const std::string stated = column ? sheet.traits(*column).unit : "";
    if (stated.empty() || unit.empty() || stated == unit) return;
    layout.notes.push_back(fmt::format("{} is in {}, but the problem has {}; nothing is converted",
                                       Quote(sheet.names()[*column]), Quote(stated), Quote(unit)));
  };
  const core::ProblemSpec& spec = problem.spec();
  for (size_t axis = 0; axis < layout.variables.size(); ++axis) {
    compare(layout.variables[axis], spec.variables[problem.variables()[axis].declaration].unit);
  }
  for (size_t j = 0; j < spec.objectives.size(); ++j) {
    compare(layout.outputs[j], spec.objectives[j].unit);
  }
}

}  // namespace

std::vector<std::string> HeaderNames(const core::Problem& problem) {
  std::vector<std::string> names = OwnNames(problem);
  for (const auto& variable : problem.variables()) names.push_back("params_" + variable.name);
  return names;
}

absl::StatusOr<ResultLayout> FindResultLayout(const Sheet& sheet, const core::Problem& problem,
                                              const core::Cell& assumed) {
  ResultLayout layout;
  if (sheet.names().empty()) return layout;  // An empty list has no columns to miss.
  RETURN_IF_ERROR(FindVariables(sheet, problem, assumed, layout));
  RETURN_IF_ERROR(FindOutputs(sheet, problem, layout));
  ASSIGN_OR_RETURN(layout.status, layout.is_from_optuna ? sheet.Find("state")
                                                        : sheet.Find("status", OwnNames(problem)));
  ASSIGN_OR_RETURN(const std::vector<std::string> unused, UnusedColumns(sheet, problem, layout));
  if (!unused.empty()) layout.notes.push_back("columns that are not used: " + ListOf(unused));
  NoteUnits(sheet, problem, layout);

  const auto has_column = [&](size_t output) {
    return layout.outputs[output] || layout.optuna_constraints.Gives(output);
  };
  const auto missing = std::ranges::find_if_not(layout.needed, has_column);
  if (missing == layout.needed.end() || std::ranges::none_of(layout.needed, has_column)) {
    return layout;
  }
  if (!problem.is_black_box()) {
    std::erase_if(layout.needed, std::not_fn(has_column));  // Their formulas give them.
    return layout;
  }
  const std::string& name = problem.outputs()[*missing].name;
  return Invalid("there is no column {}; to have every row evaluated again, add an empty one{}",
                 Quote(name), Suggest(name, unused));
}

}  // namespace physarum::server
