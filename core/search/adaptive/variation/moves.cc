#include "core/search/adaptive/variation/moves.h"

#include <algorithm>

namespace physarum::core::adaptive {
namespace {

constexpr int kMostDrawsOfAnAxis = 32;

}  // namespace

Moves::Moves(const Variables& variables, Random& random) : variables_(variables), random_(random) {
  for (size_t axis = 0; axis < variables.grid().size(); ++axis) {
    if (variables.grid()[axis].levels > 1) free_axes_.push_back(axis);
  }
}

size_t Moves::AnyAxis(CellView cell) {
  for (int draws = 1;; ++draws) {
    const size_t axis = free_axes_[random_.Below(free_axes_.size())];
    if (cell[axis] != kInactive || draws == kMostDrawsOfAnAxis) return axis;
  }
}

void Moves::Nudge(Cell& cell, size_t axis, double fraction) {
  if (cell[axis] != kInactive) variables_.at(axis).Nudge(cell, axis, fraction, random_);
}

void Moves::Probe(Cell& cell, size_t axis, Reach reach) {
  if (cell[axis] != kInactive) variables_.at(axis).Probe(cell, axis, reach, random_);
}

void Moves::Rearrange(Cell& cell, Rearrangement how) {
  const Ordering& ordering = *variables_.orderings()[random_.Below(variables_.orderings().size())];
  if (cell[ordering.first_axis()] != kInactive) ordering.Rearrange(cell, how, random_);
}

void Moves::Step(Cell& cell, Reach reach) {
  const double drawn = reach.Draw(random_);
  size_t count = 2;
  while (count < free_axes_.size() && random_.Chance(0.5)) ++count;
  for (; count > 0; --count) {
    const size_t axis = AnyAxis(cell);
    if (cell[axis] != kInactive) variables_.at(axis).Step(cell, axis, drawn, random_);
  }
}

void Moves::Exchange(Cell& cell, Reach reach) {
  const size_t axis = AnyAxis(cell);
  if (cell[axis] == kInactive) return;
  const Variable& variable = variables_.at(axis);
  const bool rises = variable.Rises(cell, axis, random_);
  for (int attempt = 0; attempt < kMostDrawsOfAnAxis; ++attempt) {
    const size_t other = AnyAxis(cell);
    if (other == axis || cell[other] == kInactive) continue;
    if (variable.Exchange(cell, axis, other, rises, reach, random_)) return;
  }
}

// Calls move(variable) for each that is active in all three cells, and differs in the last two.
template <typename Move>
void Moves::ForEachDifference(Cell& cell, CellView from, CellView to, Move move) {
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    if (from[axis] == to[axis]) continue;
    const Variable& variable = variables_.at(axis);
    const size_t end = variable.end_axis();
    if (cell[axis] == kInactive) {
      // Should the move wake the variable, it has a value that has been of use.
      const size_t first = variable.first_axis();
      std::copy(to.begin() + first, to.begin() + end, cell.begin() + first);
    } else if (from[axis] != kInactive && to[axis] != kInactive) {
      move(variable);
    }
    axis = end - 1;
  }
}

void Moves::Shift(Cell& cell, CellView from, CellView to, double length) {
  ForEachDifference(cell, from, to, [&](const Variable& variable) {
    variable.Shift(cell, from, to, length, random_);
  });
}

void Moves::Graft(Cell& cell, CellView from, CellView to, double share) {
  ForEachDifference(cell, from, to, [&](const Variable& variable) {
    variable.Graft(cell, from, to, share, random_);
  });
}

}  // namespace physarum::core::adaptive
