#include "server/warm_start/layout.h"

#include <algorithm>
#include <functional>
#include <set>

#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

// What Optuna's trials_dataframe() writes about every trial.
constexpr std::string_view kOptunaColumns[] = {"number",   "datetime_start", "datetime_complete",
                                               "duration", "state",          "value"};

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

// Optuna's objectives have no names unless the study set them, so they go by their order.
absl::Status MatchOptunaValues(const Sheet& sheet, const core::Problem& problem,
                               ResultLayout& layout) {
  std::vector<size_t> values;
  ASSIGN_OR_RETURN(std::optional<size_t> next, sheet.Find("values_0"));
  if (!next) {
    ASSIGN_OR_RETURN(next, sheet.Find("value"));
  }
  while (next) {
    values.push_back(*next);
    ASSIGN_OR_RETURN(next, sheet.Find(fmt::format("values_{}", values.size())));
  }
  std::vector<size_t> objectives;
  for (size_t i = 0; i < problem.space().objective_count; ++i) {
    if (values.size() == problem.space().objective_count || !problem.outputs()[i].formula) {
      objectives.push_back(i);
    }
  }
  if (values.empty()) return absl::OkStatus();
  if (values.size() != objectives.size()) {
    return Invalid(
        "the study and the problem differ in their count of objectives ({} and {}); rename its "
        "columns as values_NAME",
        values.size(), problem.space().objective_count);
  }
  std::vector<std::string> pairs;
  for (size_t i = 0; i < values.size(); ++i) {
    if (layout.outputs[objectives[i]]) continue;
    layout.outputs[objectives[i]] = values[i];
    pairs.push_back(sheet.names()[values[i]] + " as " + problem.outputs()[objectives[i]].name);
  }
  if (!pairs.empty()) layout.notes.push_back("read " + ListOf(pairs));
  return absl::OkStatus();
}

absl::Status FindOutputs(const Sheet& sheet, const core::Problem& problem, ResultLayout& layout) {
  const std::vector<std::string> names = OwnNames(problem);
  for (const core::Problem::Output& output : problem.outputs()) {
    std::optional<size_t>& column = layout.outputs.emplace_back();
    if (!layout.is_from_optuna || std::ranges::count(kOptunaColumns, FoldName(output.name)) == 0) {
      ASSIGN_OR_RETURN(column, sheet.Find(output.name, names));
    }
    for (const std::string prefix : {"values_", "user_attrs_"}) {
      if (column || !layout.is_from_optuna) break;
      ASSIGN_OR_RETURN(column, sheet.Find(prefix + output.name, Prefixed(prefix, names)));
    }
    const size_t i = layout.outputs.size() - 1;
    if (problem.is_black_box() ? !output.formula : i < problem.space().objective_count) {
      layout.needed.push_back(i);
    }
  }
  return layout.is_from_optuna ? MatchOptunaValues(sheet, problem, layout) : absl::OkStatus();
}

// Fails if two of the problem's names, which differ only in case, have found one column.
absl::StatusOr<std::vector<std::string>> UnusedColumns(const Sheet& sheet,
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
    // Besides Optuna's, those of the Python package's data frames.
    const bool is_bookkeeping =
        layout.is_from_optuna
            ? std::ranges::count(kOptunaColumns, name) > 0 || name.starts_with("system_attrs_")
            : name == "number" || name == "error";
    if (!used.contains(column) && column != layout.status && !name.empty() && !is_bookkeeping) {
      unused.push_back(name);
    }
  }
  return unused;
}

}  // namespace

std::vector<std::string> HeaderNames(const core::Problem& problem) {
  std::vector<std::string> names = OwnNames(problem);
  for (const auto& variable : problem.variables()) names.push_back("params_" + variable.name);
  return names;
}

absl::StatusOr<ResultLayout> FindResultLayout(const Sheet& sheet, const core::Problem& problem) {
  ResultLayout layout;
  ASSIGN_OR_RETURN(const auto parameter, sheet.Find("params_" + problem.variables()[0].name,
                                                    Prefixed("params_", OwnNames(problem))));
  layout.is_from_optuna = parameter.has_value();
  const std::vector<std::string> names =
      Prefixed(layout.is_from_optuna ? "params_" : "", OwnNames(problem));
  for (size_t axis = 0; axis < problem.variables().size(); ++axis) {
    ASSIGN_OR_RETURN(layout.variables.emplace_back(), sheet.Require(names[axis], names));
  }
  RETURN_IF_ERROR(FindOutputs(sheet, problem, layout));
  ASSIGN_OR_RETURN(layout.status, sheet.Find(layout.is_from_optuna ? "state" : "status", names));
  ASSIGN_OR_RETURN(const std::vector<std::string> unused, UnusedColumns(sheet, layout));
  if (!unused.empty()) layout.notes.push_back("columns that are not used: " + ListOf(unused));

  const auto has_column = [&](size_t output) { return layout.outputs[output].has_value(); };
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
