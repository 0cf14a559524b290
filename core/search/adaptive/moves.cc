#include "core/search/adaptive/moves.h"

#include <algorithm>
#include <cmath>

#include "core/search/adaptive/portable_math.h"

namespace physarum::core::adaptive {

Moves::Moves(const Grid& grid, Random& random) : grid_(grid), random_(random) {
  for (size_t axis = 0; axis < grid.size(); ++axis) {
    if (grid[axis].levels > 1) free_axes_.push_back(axis);
    log_levels_.push_back(Log(grid[axis].levels));
  }
}

int64_t Moves::Length(size_t axis, double place) const {
  return std::clamp<int64_t>(Exp(place * log_levels_[axis]), 1, grid_[axis].levels - 1);
}

void Moves::Jump(Cell& cell, size_t axis, int64_t length) {
  const int64_t last = grid_[axis].levels - 1;
  int64_t& index = cell[axis];
  if (!grid_[axis].ordered) {
    const int64_t other = random_.Below(last);
    index = other < index ? other : other + 1;
    return;
  }
  const bool up = index == 0 || (index != last && random_.Chance(0.5));
  index = std::clamp<int64_t>(up ? index + length : index - length, 0, last);
}

void Moves::Nudge(Cell& cell, size_t axis, double fraction) {
  Jump(cell, axis, 1 + static_cast<int64_t>(std::min(fraction, 0.99) * (grid_[axis].levels - 1)));
}

void Moves::Probe(Cell& cell, size_t axis, Reach reach) {
  Jump(cell, axis, grid_[axis].levels == 2 ? 1 : Length(axis, Draw(reach)));
}

void Moves::Step(Cell& cell, Reach reach) {
  const double place = Draw(reach);
  size_t count = 2;
  while (count < free_axes_.size() && random_.Chance(0.5)) ++count;
  for (; count > 0; --count) {
    const size_t axis = AnyAxis();
    Jump(cell, axis, 1 + random_.Below(Length(axis, place)));
  }
}

void Moves::Exchange(Cell& cell, Reach reach) {
  const size_t first = AnyAxis();
  const int64_t last = grid_[first].levels - 1;
  const bool up = cell[first] == 0 || (cell[first] != last && random_.Chance(0.5));
  for (int attempt = 0; attempt < 32; ++attempt) {
    const size_t second = AnyAxis();
    if (second == first || grid_[second].ordered != grid_[first].ordered) continue;
    if (!grid_[first].ordered) {
      if (grid_[second].levels != grid_[first].levels || cell[first] == cell[second]) continue;
      std::swap(cell[first], cell[second]);
      return;
    }
    const size_t raised = up ? first : second;
    const size_t lowered = up ? second : first;
    const int64_t room = std::min(grid_[raised].levels - 1 - cell[raised], cell[lowered]);
    if (room == 0) continue;
    const int64_t amount = std::min(room, Length(first, Draw(reach)));
    cell[raised] += amount;
    cell[lowered] -= amount;
    return;
  }
}

void Moves::Shift(Cell& cell, CellView from, CellView to, double length) {
  for (const size_t axis : free_axes_) {
    if (from[axis] == to[axis]) continue;
    if (!grid_[axis].ordered) {
      if (random_.Chance(std::abs(length))) cell[axis] = length > 0 ? to[axis] : from[axis];
      continue;
    }
    // Rounding at random lets a short step move some of many coarse variables.
    const double levels = grid_[axis].levels;
    const double step =
        std::clamp(length * (to[axis] - from[axis]) + random_.Uniform(), -levels, levels);
    const auto whole = static_cast<int64_t>(step);
    cell[axis] =
        std::clamp<int64_t>(cell[axis] + whole - (whole > step ? 1 : 0), 0, grid_[axis].levels - 1);
  }
}

void Moves::Graft(Cell& cell, CellView from, CellView to, double share) {
  for (const size_t axis : free_axes_) {
    if (from[axis] != to[axis] && random_.Chance(share)) cell[axis] = to[axis];
  }
}

}  // namespace physarum::core::adaptive
