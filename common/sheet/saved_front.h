#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "common/sheet/sheet.h"

namespace physarum {

// The points in a saved front, a history or any other table of results.
struct SavedFront {
  Sheet sheet;
  std::vector<NamedGoal> goals;
  std::vector<size_t> columns;  // The sheet's column for each goal.
  std::vector<size_t> rows;     // Without those whose status says infeasible or failed.
  std::vector<double> values;   // One row after another, finite, in the user's own signs.

  // `values`, with those to be maximised negated.
  std::vector<double> Minimized() const;
};

// Without `goals`, the file must state its own, which only our JSON does. A file with no header
// must have one column for each goal, in their order. Dominated rows are kept.
absl::StatusOr<SavedFront> ReadSavedFront(std::string_view bytes, std::vector<NamedGoal> goals);

}  // namespace physarum
