#include "common/sheet/saved_front.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "absl/types/span.h"
#include "common/sheet/summary_rows.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum {
namespace {

std::string Spell(const std::vector<NamedGoal>& goals) {
  std::vector<std::string> words(goals.size());
  std::ranges::transform(goals, words.begin(), [](const NamedGoal& goal) {
    return (goal.maximize ? "maximize " : "minimize ") + goal.name;
  });
  return ListOf(words);
}

// A front under some goals is not the front under others, nor even a part of it.
absl::Status CheckAgreement(const std::vector<NamedGoal>& stated,
                            const std::vector<NamedGoal>& given) {
  const auto are_alike = [](const NamedGoal& a, const NamedGoal& b) {
    return a.maximize == b.maximize && FoldName(a.name) == FoldName(b.name);
  };
  if (stated.empty() || std::ranges::is_permutation(stated, given, are_alike)) {
    return absl::OkStatus();
  }
  return Invalid("it states its own goals ({}), so it cannot be read under others ({})",
                 Spell(stated), Spell(given));
}

absl::Status FindGoalColumns(SavedFront& front) {
  const Sheet& sheet = front.sheet;
  const std::vector<std::string> names = NamesOf(front.goals);
  const bool is_by_place = !sheet.contents().has_header && sheet.names().size() == names.size() &&
                           !sheet.Require(names[0]).ok();
  for (const std::string& name : names) {
    size_t column = front.columns.size();
    if (!is_by_place) {
      ASSIGN_OR_RETURN(column, sheet.Require(name, names));
    }
    if (std::ranges::count(front.columns, column) > 0) {
      return Invalid("{} is given as an objective twice", Quote(name));
    }
    front.columns.push_back(column);
  }
  return absl::OkStatus();
}

// One that a design dominates changes no front.
absl::Status CheckSummaryRows(const SavedFront& front) {
  if (front.design_count == front.sheet.rows().size()) return absl::OkStatus();
  const std::vector<double> values = front.Minimized();
  const auto point = [&](size_t i) {
    return absl::MakeConstSpan(values).subspan(i * front.goals.size(), front.goals.size());
  };
  const size_t designs =
      std::ranges::lower_bound(front.rows, front.design_count) - front.rows.begin();
  for (size_t summary = designs; summary < front.rows.size(); ++summary) {
    bool is_dominated = false;
    for (size_t i = 0; i < designs && !is_dominated; ++i) {
      is_dominated = point(i) != point(summary) &&
                     std::ranges::equal(point(i), point(summary), std::less_equal());
    }
    if (!is_dominated) return RefuseSummaryRow(front.sheet.rows()[front.rows[summary]]);
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<std::string> NamesOf(const std::vector<NamedGoal>& goals) {
  std::vector<std::string> names(goals.size());
  std::ranges::transform(goals, names.begin(), &NamedGoal::name);
  return names;
}

std::vector<double> SavedFront::Minimized() const {
  std::vector<double> minimized = values;
  for (size_t i = 0; i < minimized.size(); ++i) {
    if (goals[i % goals.size()].maximize) minimized[i] = -minimized[i];
  }
  return minimized;
}

absl::StatusOr<SavedFront> ReadSavedRows(std::string_view bytes, std::vector<NamedGoal> goals,
                                         GoalOrder order) {
  ASSIGN_OR_RETURN(Sheet read, Sheet::Read(bytes, NamesOf(goals)));
  if (goals.empty()) goals = read.contents().goals;
  if (goals.empty()) {
    return Invalid(
        "the file does not say which of its columns ({}) are objectives: give the problem "
        "(--problem), or name them (--minimize, --maximize)",
        ListOf(read.names()));
  }
  RETURN_IF_ERROR(CheckAgreement(read.contents().goals, goals));
  if (order == GoalOrder::kAsStated && !read.contents().goals.empty())
    goals = read.contents().goals;
  SavedFront front{std::move(read), std::move(goals)};
  RETURN_IF_ERROR(FindGoalColumns(front));
  const Sheet& sheet = front.sheet;
  ASSIGN_OR_RETURN(const std::optional<size_t> status, sheet.Find("status"));
  for (size_t i = 0; i < sheet.rows().size(); ++i) {
    const Sheet::Row& row = sheet.rows()[i];
    const std::string word = status ? FoldName(row.fields[*status].text) : "";
    if (word == "infeasible" || word == "failed" || word == "withdrawn") continue;
    front.rows.push_back(i);
    for (const size_t column : front.columns) {
      ASSIGN_OR_RETURN(const double value, sheet.Number(row, column));
      if (!std::isfinite(value)) return sheet.Fault(row, column, "a finite number is needed");
      front.values.push_back(value);
    }
  }
  // Our own JSON has none.
  front.design_count =
      sheet.rows().size() - (sheet.contents().goals.empty() ? CountSummaryRows(sheet) : 0);
  return front;
}

absl::StatusOr<SavedFront> ReadSavedFront(std::string_view bytes, std::vector<NamedGoal> goals,
                                          GoalOrder order) {
  ASSIGN_OR_RETURN(SavedFront front, ReadSavedRows(bytes, std::move(goals), order));
  RETURN_IF_ERROR(CheckSummaryRows(front));
  return front;
}

}  // namespace physarum
