#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/search/adaptive/numeric/lanes.h"
#include "core/search/space/variables.h"
#include "core/search/spatial_memory.h"

namespace physarum::core::adaptive {

struct Neighbour {
  float distance = 0;
  CellId id = kNoCell;

  auto operator<=>(const Neighbour&) const = default;
};

// Cells close to one another, as columns for the models to scan. The first is the anchor.
struct Neighbourhood {
  size_t size() const { return ids.size(); }
  const double* column(size_t coordinate) const { return &places[coordinate * stride]; }

  std::vector<CellId> ids;
  size_t stride = 0;                       // The size, rounded up to whole vectors.
  Blocks places;                           // By coordinate, then cell.
  std::vector<size_t> varied_coordinates;  // Those on which the cells are not all alike.
  std::vector<double> spreads;  // For each coordinate, the mean squared gap from the anchor.
};

// A bounded set of evaluated cells, in which to look for a cell's neighbours. When it is full, the
// cell that has gone longest without being anyone's near neighbour makes room.
class NeighbourPool {
 public:
  // The memory and the variables must outlive it.
  NeighbourPool(const SpatialMemory& memory, const Variables& variables, size_t capacity);

  size_t size() const { return ids_.size(); }
  void Add(CellId id);

  // Finds up to `count` cells, nearest first. Squared gaps are multiplied by the coordinates'
  // `weights`.
  void FindNearest(CellView cell, absl::Span<const double> weights, size_t count,
                   std::vector<Neighbour>& nearest);

 private:
  const SpatialMemory& memory_;
  const Variables& variables_;
  const size_t capacity_;
  std::vector<CellId> ids_;
  std::vector<float> places_;  // By coordinate, then slot.
  std::vector<bool> wanted_;   // Since the hand last passed.
  size_t hand_ = 0;
  std::vector<float> distances_;  // Scratch space.
  std::vector<double> located_;
  std::vector<uint64_t> keys_;
};

// Fills in the rest of a neighbourhood from its ids.
void LayOut(const SpatialMemory& memory, const Variables& variables, Neighbourhood& neighbourhood);

}  // namespace physarum::core::adaptive
