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
  InitialDesign(const Variables& variables, size_t size, const Tuning& tuning, Random& random);

  size_t size() const { return size_; }

  // The centre of the grid, and then one Latin hypercube after another. It may repeat a cell.
  void Sample(Cell& cell);

  // The lowest corner, the highest, and then any. Where nearly all cells fail, for lack of memory
  // or of stability, those that work are usually at an extreme.
  void SampleCorner(Cell& cell);

  // A cell that is not in `memory`. False if there is none.
  bool FindUnvisited(const SpatialMemory& memory, Cell& cell);

 private:
  const Variables& variables_;
  const size_t size_;
  Random& random_;
  std::vector<Cell> hypercube_;
  size_t corner_count_ = 0;
  Enumeration sweep_;  // Every cell that it has given has been visited.
};

}  // namespace physarum::core::adaptive
