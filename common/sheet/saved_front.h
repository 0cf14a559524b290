#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "common/sheet/sheet.h"

namespace physarum {

// The points in a saved front, a history or any other table of results.
struct SavedFront {
  Sheet sheet;
  std::vector<NamedGoal> goals;
  std::vector<size_t> columns;  // The sheet's column for each goal.
  std::vector<size_t> rows;     // Without those whose status says infeasible, failed or withdrawn.
  std::vector<double> values;   // One row after another, finite, in the user's own signs.
  size_t design_count = 0;      // The sheet's rows after so many are totals or the like.

  // `values`, with those to be maximised negated.
  std::vector<double> Minimized() const;
};

std::vector<std::string> NamesOf(const std::vector<NamedGoal>& goals);

// Which order counts, if a file states the same goals as were given, but in another.
enum class GoalOrder { kAsStated, kAsGiven };

// Our JSON states its goals, and `goals` must then be the same or none. Other files need them. One
// with no header must have a column for each goal, in their order. Dominated rows are kept, and so
// are totals, which the caller must refuse if they count.
absl::StatusOr<SavedFront> ReadSavedRows(std::string_view bytes, std::vector<NamedGoal> goals,
                                         GoalOrder order = GoalOrder::kAsStated);

// The same, but it refuses a total or the like, unless a design dominates it.
absl::StatusOr<SavedFront> ReadSavedFront(std::string_view bytes, std::vector<NamedGoal> goals,
                                          GoalOrder order = GoalOrder::kAsStated);

}  // namespace physarum
