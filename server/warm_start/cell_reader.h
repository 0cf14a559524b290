#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "common/sheet/sheet.h"
#include "core/problem/problem.h"

namespace physarum::server {

// Finds the entry of each value in a table. It forgives the rounding of floating point, such as
// 0.30000000000000004, and a spelling that only one label can be meant by, such as STEEL or 5.0.
// The sheet and the problem must outlive it.
class CellReader {
 public:
  // Optuna and pandas leave a field empty for the choice None.
  CellReader(const Sheet& sheet, const core::Problem& problem, bool spells_none_as_empty)
      : sheet_(sheet),
        problem_(problem),
        spells_none_as_empty_(spells_none_as_empty),
        known_(problem.variables().size()) {}

  // kInactive if a variable with a condition has no value. An error is INVALID_ARGUMENT, and names
  // the row, the column and the nearest value that the variable has.
  absl::StatusOr<int64_t> IndexOf(size_t axis, const Sheet::Row& row, size_t column);

  // Like IndexOf, but any variable with no value is kInactive. A number beyond the variable's ends
  // is OUT_OF_RANGE, and an unknown label NOT_FOUND.
  absl::StatusOr<int64_t> EntryOf(size_t axis, const Sheet::Row& row, size_t column);

  // How many of the last rows are totals or the like, and no designs.
  size_t CountSummaryRows() const;

 private:
  absl::StatusOr<int64_t> Locate(const core::Domain& domain, const Sheet::Row& row,
                                 size_t column) const;
  absl::StatusOr<int64_t> LocateNumber(const core::Domain& domain, const Sheet::Row& row,
                                       size_t column) const;
  std::optional<int64_t> FindLabel(const std::vector<std::string>& labels, const Sheet::Row& row,
                                   size_t column) const;
  absl::Status Fault(absl::StatusCode code, const Sheet::Row& row, size_t column,
                     const std::string& cause) const;

  const Sheet& sheet_;
  const core::Problem& problem_;
  const bool spells_none_as_empty_;
  std::vector<std::unordered_map<std::string, int64_t>> known_;  // For each axis, by text.
};

}  // namespace physarum::server
