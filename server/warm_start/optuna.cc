#include "server/warm_start/optuna.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

constexpr std::string_view kListedConstraints = "system_attrs_constraints";
constexpr std::string_view kNamedConstraint = "system_attrs_constraints:";
constexpr size_t kMostListedConstraints = 1000;

// Of Python's (0.5, -2.0), or [0.5, -2.0], or [np.float64(0.5)].
std::vector<std::string_view> ItemsOf(std::string_view list) {
  std::vector<std::string_view> items;
  for (const absl::string_view piece :
       absl::StrSplit(absl::string_view(list.data(), list.size()), absl::ByAnyChar("[](), \n"),
                      absl::SkipEmpty())) {
    const std::string_view item(piece.data(), piece.size());
    if (!item.starts_with("np.") && item != "array") items.push_back(item);
    if (items.size() == kMostListedConstraints) break;
  }
  return MeansNoValue(list) ? std::vector<std::string_view>() : items;
}

// A study names its objectives values_0, values_1 and so on, unless it has metric names.
absl::StatusOr<std::vector<size_t>> FindValueColumns(const Sheet& sheet) {
  std::vector<size_t> columns;
  for (;;) {
    ASSIGN_OR_RETURN(const auto next, sheet.Find(fmt::format("values_{}", columns.size())));
    if (!next) break;
    columns.push_back(*next);
  }
  if (!columns.empty()) return columns;
  for (size_t column = 0; column < sheet.names().size(); ++column) {
    const std::string name = FoldName(sheet.names()[column]);
    if (name == "value" || name.starts_with("value_") || name.starts_with("values_")) {
      columns.push_back(column);
    }
  }
  return columns;
}

}  // namespace

bool IsOptunaBookkeeping(const std::string& name) {
  constexpr std::string_view kColumns[] = {"number",   "datetime_start", "datetime_complete",
                                           "duration", "state",          "value"};
  return std::ranges::count(kColumns, FoldName(name)) > 0 || name.starts_with("system_attrs_");
}

absl::Status MatchOptunaValues(const Sheet& sheet, const core::Problem& problem,
                               std::vector<std::optional<size_t>>& columns,
                               std::vector<std::string>& notes) {
  ASSIGN_OR_RETURN(const std::vector<size_t> values, FindValueColumns(sheet));
  const size_t count = problem.space().objective_count;
  std::vector<size_t> objectives;
  for (size_t i = 0; i < count; ++i) {
    if (values.size() == count || !problem.outputs()[i].formula) objectives.push_back(i);
  }
  const auto is_open = [&](size_t i) { return !columns[i]; };
  const auto is_taken = [&](size_t column) { return std::ranges::count(columns, column) > 0; };
  if (std::ranges::none_of(objectives, is_open) || std::ranges::all_of(values, is_taken)) {
    return absl::OkStatus();
  }
  if (values.size() != objectives.size()) {
    return Invalid(
        "the study and the problem differ in their count of objectives ({} and {}); rename its "
        "columns as values_NAME",
        values.size(), count);
  }
  // Some releases of Optuna sort metric names, so the order of those says nothing.
  const bool has_order = values.size() == 1 || FoldName(sheet.names()[values[0]]) == "values_0";
  std::vector<std::string> pairs;
  for (size_t i = 0; i < values.size(); ++i) {
    if (!is_open(objectives[i])) continue;
    const std::string& name = problem.outputs()[objectives[i]].name;
    if (!has_order) {
      if (problem.outputs()[objectives[i]].formula) continue;
      return sheet.Require("values_" + name).status();
    }
    columns[objectives[i]] = values[i];
    pairs.push_back(sheet.names()[values[i]] + " as " + name);
  }
  if (!pairs.empty()) notes.push_back("read " + ListOf(pairs));
  return absl::OkStatus();
}

std::vector<OptunaConstraints::Excess> OptunaConstraints::FindExcesses(const Sheet& sheet) {
  std::vector<Excess> excesses;
  for (size_t column = 0; column < sheet.names().size(); ++column) {
    const std::string& name = sheet.names()[column];
    const std::string folded = FoldName(name);
    if (folded.starts_with(kNamedConstraint)) {
      excesses.push_back({name.substr(name.find(':') + 1), column});
    }
    if (folded != kListedConstraints) continue;
    size_t count = 0;
    for (const Sheet::Row& row : sheet.rows()) {
      count = std::max(count, ItemsOf(row.fields[column].text).size());
    }
    for (size_t item = 0; item < count; ++item) excesses.push_back({"", column, item});
  }
  return excesses;
}

absl::StatusOr<std::string> OptunaConstraints::Pair(Excess& excess, const core::Problem& problem,
                                                    size_t output) {
  const core::ConstraintSpec& spec =
      problem.spec().constraints[output - problem.space().objective_count];
  if (spec.equals || (spec.min && spec.max && *spec.max != 0)) {
    return Invalid(
        "the study says only how far {} is past a bound, and the problem gives it two; record its "
        "value as the user attribute {}",
        Quote(spec.name), Quote(spec.name));
  }
  excess.output = output;
  excess.bound = spec.max.value_or(spec.min.value_or(0));
  excess.sign = spec.max ? 1 : -1;
  const bool is_itself = spec.max == 0.0;
  if (is_itself && !excess.item) return "";
  const std::string bound = FormatNumber(excess.bound);
  return fmt::format("constraint {} as {}",
                     excess.item ? std::to_string(*excess.item) : excess.name,
                     is_itself  ? spec.name
                     : spec.max ? spec.name + " - " + bound
                                : bound + " - " + spec.name);
}

absl::StatusOr<OptunaConstraints> OptunaConstraints::Match(
    const Sheet& sheet, const core::Problem& problem,
    const std::vector<std::optional<size_t>>& columns, std::vector<std::string>& notes) {
  OptunaConstraints matched;
  std::vector<Excess>& excesses = matched.excesses_ = FindExcesses(sheet);
  std::vector<std::pair<Excess*, size_t>> pairs;
  std::vector<size_t> nameless;  // The outputs that no constraint of the study is called after.
  for (size_t i = problem.space().objective_count; i < columns.size(); ++i) {
    if (problem.outputs()[i].formula) continue;
    ASSIGN_OR_RETURN(const std::optional<size_t> column,
                     sheet.Find(std::string(kNamedConstraint) + problem.outputs()[i].name));
    const auto named = std::ranges::find(excesses, column, &Excess::column);
    if (named == excesses.end()) {
      nameless.push_back(i);
    } else {
      pairs.emplace_back(&*named, i);
    }
  }
  std::vector<Excess*> listed;
  for (Excess& excess : excesses) {
    if (excess.item) listed.push_back(&excess);
  }
  for (size_t k = 0; listed.size() == nameless.size() && k < listed.size(); ++k) {
    pairs.emplace_back(listed[k], nameless[k]);
  }
  std::vector<std::string> readings;
  for (const auto& [excess, output] : pairs) {
    if (columns[output]) continue;
    ASSIGN_OR_RETURN(const std::string reading, Pair(*excess, problem, output));
    if (!reading.empty()) readings.push_back(reading);
  }
  if (!readings.empty()) notes.push_back("read the study's " + ListOf(readings));
  return matched;
}

bool OptunaConstraints::Gives(size_t output) const {
  return std::ranges::any_of(excesses_, [&](const Excess& one) { return one.output == output; });
}

absl::StatusOr<bool> OptunaConstraints::Read(const Sheet& sheet, const Sheet::Row& row,
                                             std::vector<double>& outputs) const {
  bool is_broken = false;
  std::vector<std::string_view> items;
  for (const Excess& excess : excesses_) {
    const std::string& text = row.fields[excess.column].text;
    if (excess.item == 0) items = ItemsOf(text);
    double value = NAN;
    if (!excess.item) {
      ASSIGN_OR_RETURN(value, sheet.Number(row, excess.column));
    } else if (*excess.item < items.size() &&
               !absl::SimpleAtod(std::string(items[*excess.item]), &value)) {
      return sheet.Fault(row, excess.column, Quote(text) + " is not a list of numbers");
    }
    is_broken = is_broken || value > 0;
    if (excess.output) outputs[*excess.output] = excess.bound + excess.sign * value;
  }
  return is_broken;
}

}  // namespace physarum::server
