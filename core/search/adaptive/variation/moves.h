#pragma once

#include <cstddef>
#include <vector>

#include "core/random.h"
#include "core/search/space/variables.h"

namespace physarum::core::adaptive {

// Ways to get from one cell to another: each picks variables, and asks them to move. It changes
// `cell` in place, but may leave it as it was, and does not apply conditions.
class Moves {
 public:
  // The arguments must outlive it.
  Moves(const Variables& variables, Random& random);

  size_t free_axis_count() const { return free_axes_.size(); }

  // One that is active in the cell, unless those are hard to find.
  size_t AnyAxis(CellView cell);

  void Probe(Cell& cell, Reach reach) { Probe(cell, AnyAxis(cell), reach); }
  void Probe(Cell& cell, size_t axis, Reach reach);
  void Step(Cell& cell, Reach reach);  // Along a few axes.

  // Raises one variable and lowers another by as much, or swaps two choices: totals stay the same.
  void Exchange(Cell& cell, Reach reach);

  // Adds `length` times the step from `from` to `to`.
  void Shift(Cell& cell, CellView from, CellView to, double length);

  // Takes the value of `to`, with probability `share`, of each variable where `from` has another.
  void Graft(Cell& cell, CellView from, CellView to, double share);

  // There must be a permutation.
  void Rearrange(Cell& cell, Rearrangement how);

  // Moves along one axis by about `fraction` of its range, and by one level at least.
  void Nudge(Cell& cell, size_t axis, double fraction);

 private:
  template <typename Move>
  void ForEachDifference(Cell& cell, CellView from, CellView to, Move move);

  const Variables& variables_;
  Random& random_;
  std::vector<size_t> free_axes_;  // Those that are not constants.
};

}  // namespace physarum::core::adaptive
