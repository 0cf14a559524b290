#include "server/pick/front_file.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "common/columns.h"
#include "common/sheet/saved_front.h"
#include "common/status.h"
#include "core/pareto/archive.h"
#include "core/pareto/points.h"
#include "core/problem/limits.h"

namespace physarum::server {
namespace {

// Such as 007 or 1e3, which no program writes for a number.
bool IsSpeltLikeALabel(std::string_view numeral) {
  const size_t exponent = numeral.find_first_of("eE");
  return (numeral.size() > 1 && numeral[0] == '0' && absl::ascii_isdigit(numeral[1])) ||
         (exponent != std::string_view::npos && absl::ascii_isdigit(numeral[exponent + 1]));
}

// Nothing unless the whole column is numbers, and reading it so loses no label such as 1.10.
std::optional<std::vector<v1::Value>> AsNumbers(const Sheet& sheet, size_t column) {
  std::vector<v1::Value> values;
  std::map<double, std::string> spellings;
  for (const Sheet::Row& row : sheet.rows()) {
    v1::Value& value = values.emplace_back();
    if (row.fields[column].is_text) return std::nullopt;
    if (row.fields[column].text.empty()) continue;
    const std::string numeral = sheet.Numeral(row, column).value_or("");
    const double real = sheet.Number(row, column).value_or(NAN);
    if (!std::isfinite(real) || IsSpeltLikeALabel(numeral)) return std::nullopt;
    int64_t integer = 0;
    const char* end = numeral.data() + numeral.size();
    const std::from_chars_result whole = std::from_chars(numeral.data(), end, integer);
    if (whole.ptr == end) {
      if (whole.ec != std::errc()) return std::nullopt;
      value.set_integer(integer);
    } else {
      if (spellings.try_emplace(real, numeral).first->second != numeral) return std::nullopt;
      value.set_real(real);
    }
  }
  return values;
}

// One for each row of the sheet.
std::vector<v1::Value> ValuesOf(const Sheet& sheet, size_t column) {
  if (auto numbers = AsNumbers(sheet, column)) return *std::move(numbers);
  const bool are_flags = std::ranges::all_of(sheet.rows(), [&](const Sheet::Row& row) {
    const Sheet::Field& field = row.fields[column];
    return !field.is_text && (field.text == "true" || field.text == "false");
  });
  std::vector<v1::Value> values;
  for (const Sheet::Row& row : sheet.rows()) {
    if (are_flags) {
      values.emplace_back().set_flag(row.fields[column].text == "true");
    } else {
      values.emplace_back().set_label(row.fields[column].text);
    }
  }
  return values;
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

// The problem's own come first, in its order and spelling.
absl::Status AddVariables(const Sheet& sheet, const v1::Columns& given, std::set<size_t> used,
                          Menu& menu) {
  const auto add = [&](const std::string& name, size_t column) {
    if (!used.insert(column).second) return;
    menu.columns.add_variables(name);
    const std::vector<v1::Value> values = ValuesOf(sheet, column);
    for (v1::Evaluation& solution : menu.solutions) {
      *solution.add_variables() = values[solution.number() - 1];
    }
  };
  const std::vector<std::string> names(given.variables().begin(), given.variables().end());
  for (const std::string& name : names) {
    ASSIGN_OR_RETURN(const std::optional<size_t> column, sheet.Find(name, names));
    if (column) add(name, *column);
  }
  for (size_t column = 0; column < sheet.names().size(); ++column) {
    const std::string& name = sheet.names()[column];
    if (!name.empty() && FoldName(name) != "status") add(name, column);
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
  ASSIGN_OR_RETURN(const SavedFront front, ReadSavedFront(file.content(), std::move(goals)));
  Menu menu;
  for (const NamedGoal& goal : front.goals) {
    v1::Objective& objective = *menu.columns.add_objectives();
    objective.set_name(goal.name);
    objective.set_goal(goal.maximize ? v1::GOAL_MAXIMIZE : v1::GOAL_MINIMIZE);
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
    if (is_feasible) archive.Add(static_cast<core::Archive::Id>(i), points[i]);
  }
  for (const core::Archive::Id i : archive.Members()) menu.solutions.push_back(std::move(rows[i]));

  std::set<size_t> outputs(front.columns.begin(), front.columns.end());
  outputs.insert(constraints.begin(), constraints.end());
  RETURN_IF_ERROR(AddVariables(front.sheet, file.columns(), std::move(outputs), menu));
  return menu;
}

}  // namespace physarum::server
