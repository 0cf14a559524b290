#pragma once

#include <vector>

#include "core/random.h"
#include "core/search/adaptive/tuning.h"
#include "core/search/space/enumeration.h"
#include "core/search/spatial_memory.h"

namespace physarum::core::adaptive {

// Cells that have no parent: the first ones, and the last ones of a small space.
class InitialDesign {
 public:
  // The arguments must outlive it.
  InitialDesign(const Variables& variables, const Tuning& tuning, Random& random);

  // The centre of the grid, and then one Latin hypercube after another. It may repeat a cell.
  void Sample(Cell& cell);

  // A cell that is not in `memory`. False if there is none.
  bool FindUnvisited(const SpatialMemory& memory, Cell& cell);

 private:
  const Variables& variables_;
  const Tuning& tuning_;
  Random& random_;
  std::vector<Cell> hypercube_;
  Enumeration sweep_;  // Every cell that it has given has been visited.
};

}  // namespace physarum::core::adaptive
