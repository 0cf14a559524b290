#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "common/sheet/sheet.h"
#include "core/problem/problem.h"

namespace physarum::server {

// Finds the grid index of each value in a table. It forgives the rounding of floating point, such
// as 0.30000000000000004, and nothing more. The sheet and the problem must outlive it.
class CellReader {
 public:
  // Optuna leaves a field empty for the choice None.
  CellReader(const Sheet& sheet, const core::Problem& problem, bool spells_none_as_empty)
      : sheet_(sheet),
        problem_(problem),
        spells_none_as_empty_(spells_none_as_empty),
        known_(problem.variables().size()) {}

  // An error names the row, the column and the nearest value that the variable has.
  absl::StatusOr<int64_t> IndexOf(size_t axis, const Sheet::Row& row, size_t column);

 private:
  absl::StatusOr<int64_t> Locate(const core::Domain& domain, const Sheet::Row& row,
                                 size_t column) const;

  const Sheet& sheet_;
  const core::Problem& problem_;
  const bool spells_none_as_empty_;
  std::vector<std::unordered_map<std::string, int64_t>> known_;  // For each axis, by text.
};

}  // namespace physarum::server
