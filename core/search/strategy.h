#pragma once

#include "core/pareto/archive.h"
#include "core/problem/search_space.h"
#include "core/search/space/variables.h"
#include "core/search/spatial_memory.h"

namespace physarum::core {

// What a search has found so far. Search keeps it; strategies only read it.
struct Knowledge {
  const SearchSpace space;
  KnownConstraints* const known_constraints;  // Null if no constraint has a formula.
  SpatialMemory memory;
  Archive front;  // Of CellIds.
  Variables variables{space.grid};
};

// The answer to "which cell next?".
enum class Proposal {
  kCell,  // Here is one.
  kWait,  // None until an open cell has been told.
  kBusy,  // Ask again: long work is done in pieces, so that jobs can take turns.
  // None ever again:
  kSpaceExhausted,
  kMassExhausted,
  kIterationLimit,
};

// An algorithm: it only decides where to look. The same seed and the same calls must give the same
// answers. It never learns the budget, so a resumed job runs as an unbroken one would have.
class Strategy {
 public:
  virtual ~Strategy() = default;

  // On kCell, `cell` is one that is not in spatial memory, and its id will be the memory's present
  // size. Unless conditions keep the cells from being counted, it is called only while such a cell
  // exists.
  virtual Proposal Propose(Cell& cell) = 0;

  // The cell's outcome is now in the Knowledge. Cells come in any order, and results from an
  // earlier study come without having been proposed.
  virtual void Learn(CellId id, bool entered_front) = 0;
};

}  // namespace physarum::core
