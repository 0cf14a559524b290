#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/problem/grid.h"
#include "core/random.h"

namespace physarum::core::adaptive {

// A range of step lengths, on a logarithmic scale from one level (0) to the whole axis (1).
struct Reach {
  double low = 0;
  double high = 1;
};

// Ways to get from one cell to another. Each changes `cell` in place and keeps it on the grid, but
// may leave it as it was. None reads an order into a variable's choices.
class Moves {
 public:
  // The arguments must outlive it.
  Moves(const Grid& grid, Random& random);

  size_t free_axis_count() const { return free_axes_.size(); }
  size_t AnyAxis() { return free_axes_[random_.Below(free_axes_.size())]; }

  void Probe(Cell& cell, Reach reach) { Probe(cell, AnyAxis(), reach); }
  void Probe(Cell& cell, size_t axis, Reach reach);
  void Step(Cell& cell, Reach reach);  // Along a few axes.

  // Raises one variable and lowers another by as much, or swaps two choices: totals stay the same.
  void Exchange(Cell& cell, Reach reach);

  // Adds `length` times the step from `from` to `to`.
  void Shift(Cell& cell, CellView from, CellView to, double length);

  // Takes the value of `to`, with probability `share`, on each axis where `from` has another.
  void Graft(Cell& cell, CellView from, CellView to, double share);

  // Moves along one axis by about `fraction` of its range, and by one level at least.
  void Nudge(Cell& cell, size_t axis, double fraction);

 private:
  double Draw(Reach reach) { return reach.low + (reach.high - reach.low) * random_.Uniform(); }
  int64_t Length(size_t axis, double place) const;
  void Jump(Cell& cell, size_t axis, int64_t length);

  const Grid& grid_;
  Random& random_;
  std::vector<size_t> free_axes_;  // Those that are not constants.
  std::vector<double> log_levels_;
};

}  // namespace physarum::core::adaptive
