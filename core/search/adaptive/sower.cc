#include "core/search/adaptive/sower.h"

#include <utility>

#include "core/search/sampling.h"

namespace physarum::core::adaptive {

Sower::Sower(const Grid& grid, const Tuning& tuning, Random& random)
    : grid_(grid),
      tuning_(tuning),
      random_(random),
      seeds_(LatinHypercubeSample(grid, tuning.first_cells, random)),
      cursor_(grid.size()) {
  if (!tuning.start_at_centre) return;
  for (size_t axis = 0; axis < grid.size(); ++axis) {
    // An even number of levels has two middles.
    if (grid[axis].ordered) seeds_.back()[axis] = (grid[axis].levels - random.Below(2)) / 2;
  }
}

void Sower::Sow(Cell& cell) {
  if (seeds_.empty()) seeds_ = LatinHypercubeSample(grid_, tuning_.first_cells, random_);
  cell = std::move(seeds_.back());
  seeds_.pop_back();
}

void Sower::Glean(const SpatialMemory& memory, Cell& cell) {
  cell.resize(grid_.size());
  for (int attempt = 0; attempt < 4; ++attempt) {
    for (size_t axis = 0; axis < cell.size(); ++axis)
      cell[axis] = random_.Below(grid_[axis].levels);
    if (!memory.Contains(cell)) return;
  }
  while (memory.Contains(cursor_)) {
    for (size_t axis = 0; ++cursor_[axis] == grid_[axis].levels; ++axis) cursor_[axis] = 0;
  }
  cell = cursor_;
}

}  // namespace physarum::core::adaptive
