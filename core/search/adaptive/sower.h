#pragma once

#include <vector>

#include "core/random.h"
#include "core/search/adaptive/tuning.h"
#include "core/search/spatial_memory.h"

namespace physarum::core::adaptive {

// Cells that have no parent: the first ones, and the last ones of a small space.
class Sower {
 public:
  // The arguments must outlive it.
  Sower(const Grid& grid, const Tuning& tuning, Random& random);

  // The centre of the grid, and then one Latin hypercube after another. It may repeat a cell.
  void Sow(Cell& cell);

  // A cell that is not in `memory`. There must be one.
  void Glean(const SpatialMemory& memory, Cell& cell);

 private:
  const Grid& grid_;
  const Tuning& tuning_;
  Random& random_;
  std::vector<Cell> seeds_;
  Cell cursor_;  // Every cell before it has been visited.
};

}  // namespace physarum::core::adaptive
