#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/pareto/points.h"
#include "core/search/adaptive/surrogate/global_model.h"

namespace physarum::core::adaptive {

// The expected hypervolume improvement of cells, from independent beliefs about their objectives.
//
// It is the integral, over the region that the front does not dominate, of the chance that a cell
// dominates the point. That region is cut into boxes, so the integral is a sum of products of one
// integral for each objective. Those are in the user's own units, whatever a model's warp.
class HypervolumeImprovement {
 public:
  // Past `most_boxes`, as with many objectives, only the largest count.
  HypervolumeImprovement(const Points& front, Point reference_point, size_t most_boxes);

  // Each objective needs beliefs about the same cells.
  void Believe(size_t objective, const Warp& warp, const Beliefs& beliefs);

  // Adds each cell's logarithm, up to a constant. It keeps a slope far into the tails.
  void AddLogarithms(Blocks& sums) const;

  // In the units of Allowance.
  double work_for_a_cell() const;

 private:
  struct Objective {
    std::vector<double> knots;  // Rising. Box edges are at these, or at minus infinity.
    // From minus infinity to itself, and then to each knot; by edge and then cell.
    Blocks integrals;
  };

  void CutOut(absl::Span<const uint16_t> point);
  void KeepLargestBoxes(size_t count);

  std::vector<Objective> objectives_;
  std::vector<uint16_t> boxes_;  // The low and the high edge of each objective in turn.
};

// Adds the logarithm of each cell's chance of a value below `bound`, on the beliefs' scale.
void AddLogChances(const Beliefs& beliefs, double bound, Blocks& sums);

}  // namespace physarum::core::adaptive
