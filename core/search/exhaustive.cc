#include "core/search/exhaustive.h"

#include "core/random.h"

namespace physarum::core {

Proposal Exhaustive::Propose(Cell& cell) {
  // Each digit is shifted by an amount that only the digits before it decide, which is one-to-one.
  cell.resize(grid_.size());
  uint64_t shift = 0;
  for (size_t axis = 0; axis < grid_.size(); ++axis) {
    const auto levels = static_cast<uint64_t>(grid_[axis].levels);
    cell[axis] = static_cast<int64_t>((odometer_[axis] + shift % levels) % levels);
    shift = Random::Scramble(shift + odometer_[axis]);
  }
  for (size_t axis = 0; axis < grid_.size() && ++odometer_[axis] == grid_[axis].levels; ++axis) {
    odometer_[axis] = 0;
  }
  return Proposal::kCell;
}

}  // namespace physarum::core
