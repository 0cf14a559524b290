#pragma once

#include <optional>
#include <vector>

#include "core/pareto/cover.h"
#include "core/pareto/dominance.h"

namespace physarum::core {

// Distinct non-dominated points of two objectives, as a sorted array: the first objective rises and
// so the second falls. The array is cut into flights, so that an insertion moves few points.
class Staircase {
 public:
  // Unless a member covers the point, adds it and moves the members it dominates to `removed`.
  std::optional<Cover> Add(PointId id, Point point, std::vector<PointId>& removed);

  void AppendIds(std::vector<PointId>& ids) const;

 private:
  struct Step {
    double x;
    double y;
    PointId id;
  };
  using Flight = std::vector<Step>;  // Never empty.

  std::vector<Flight> flights_;
};

}  // namespace physarum::core
