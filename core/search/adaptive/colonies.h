#pragma once

#include <cstddef>
#include <vector>

#include "core/random.h"
#include "core/search/adaptive/scales.h"

namespace physarum::core::adaptive {

// Cuts projected objective space into cones. Each is the territory of a colony, which keeps its
// best cell even when the front dominates it. So a hard part of the front is not given up because
// an easy part got ahead.
class Colonies {
 public:
  Colonies(size_t count, size_t objective_count, Random& random);

  // Returns by how much a feasible cell improves its territory's best, or 0.
  double Offer(CellId id, Point point);

  // Call it after the scales change.
  void Reassign(const SpatialMemory& memory, const Scales& scales);

  // The best cell of a random colony. Some cell must have been offered.
  CellId Pick(Random& random) const;

  size_t TerritoryOf(Point point) const;
  static double Height(Point point);  // Lower is better.

 private:
  struct Champion {
    CellId id = kNoCell;
    double height = 0;
  };

  std::vector<double> directions_;  // Unit vectors, one after another.
  std::vector<Champion> champions_;
};

}  // namespace physarum::core::adaptive
