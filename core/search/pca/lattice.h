#pragma once

#include <cstddef>
#include <vector>

#include "core/problem/grid.h"
#include "core/random.h"
#include "core/search/pca/options.h"

namespace physarum::core {

// The directions in which a cell has neighbours. Indices are read as coordinates in the hexagonal
// lattice's own basis, so the neighbours of x are x + v and x - v for each non-zero v in {0,1}^n.
// Constants do not count as dimensions.
class Lattice {
 public:
  // The paper's largest. Beyond it the directions are a sample, as many as there are here.
  static constexpr size_t kMostDimensions = 7;

  // `grid` must outlive the lattice.
  Lattice(const Grid& grid, Neighbourhood neighbourhood, Random& random);

  size_t direction_count() const { return 2 * steps_.size(); }
  size_t dimensions() const;  // At most kMostDimensions.
  bool is_sampled() const { return axes_.size() > kMostDimensions; }

  // Draws a fresh sample of the directions. Requires is_sampled().
  void Resample(Random& random);

  // False if the neighbour lies off the grid.
  bool FindNeighbour(CellView cell, size_t direction, Cell& neighbour) const;

 private:
  struct Shift {
    size_t axis;
    int sign;
  };
  using Step = std::vector<Shift>;

  Step RandomStep(Random& random) const;

  const Grid& grid_;
  const Neighbourhood neighbourhood_;
  std::vector<size_t> axes_;
  std::vector<Step> steps_;  // Direction 2i is step i, and 2i + 1 its negation.
};

}  // namespace physarum::core
