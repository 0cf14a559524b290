#pragma once

#include <cstddef>
#include <vector>

#include "absl/types/span.h"
#include "core/problem/grid.h"
#include "core/problem/integer_program.h"

namespace physarum::core {

// All that a search knows of a problem.
struct SearchSpace {
  Grid grid;
  size_t objective_count = 0;
  // One for each side of each constraint. An equality has two, next to each other.
  size_t excess_count = 0;
  // The worst value of interest of each minimised objective, or infinity. Empty if none has one.
  std::vector<double> thresholds;
};

// What a cell turned out to be. A number that is not known is NaN: all of them after a failed
// evaluation, and those a worker would have supplied when a formula constraint ruled the cell out.
struct Outcome {
  bool feasible = false;           // If so, every number is finite.
  std::vector<double> objectives;  // All minimised.
  std::vector<double> excesses;    // How far past each bound; satisfied at or below 0.
};

// The sum of the known excesses above 0.
inline double Violation(absl::Span<const double> excesses) {
  double violation = 0;
  for (const double excess : excesses) violation += excess > 0 ? excess : 0;
  return violation;
}

// The constraints that have a formula, and so can be checked at no cost to the budget.
class KnownConstraints {
 public:
  virtual ~KnownConstraints() = default;

  // As the problem has them, which may be more than a search remembers: see ExcessFold.
  virtual size_t excess_count() const = 0;
  virtual bool has_formula(size_t excess) const = 0;

  // Fills all `excess_count` entries, with NaN where only a worker can tell, and infinity where a
  // formula is undefined. Returns whether every known constraint holds.
  virtual bool Check(CellView cell, absl::Span<double> excesses) = 0;

  // Counts other work on constraints against the same allowance as the checks of one proposal.
  // Returns false once that is used up.
  virtual bool Spend(double operations) = 0;

  // For each axis, the excesses that read it. Empty if that is not known.
  virtual const std::vector<std::vector<size_t>>& excesses_by_axis() const = 0;

  virtual const IntegerProgram& integer_program() = 0;
};

}  // namespace physarum::core
