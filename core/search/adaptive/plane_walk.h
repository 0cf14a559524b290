#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/search/adaptive/growth.h"
#include "core/search/adaptive/plane.h"

namespace physarum::core::adaptive {

// Searches a linear problem on its Plane, where a step costs nanoseconds. The best cells of such a
// problem lie against its constraints, so the walk zigzags across them (strategic oscillation):
// outward by a step that gains much for the room it takes, and back by one that loses little.
class PlaneWalk {
 public:
  // The arguments must outlive it.
  PlaneWalk(const Knowledge& knowledge, const Plane& plane, const Plasmodium& plasmodium,
            Growth& growth, Random& random);

  // Replaces `cell` if the walk passes an admitted one that would advance the front. The parent
  // must have all its numbers. Returns the work done.
  double Walk(CellId parent, size_t steps, Cell& cell);

 private:
  struct Step {
    size_t axis;
    int64_t index;
  };

  std::optional<Step> ChooseStep(size_t tournament, size_t last_axis, bool feasible);
  double Worth(bool feasible) const;

  const SpatialMemory& memory_;
  const size_t objective_count_;
  const Plane& plane_;
  const Plasmodium& plasmodium_;
  Growth& growth_;
  Random& random_;

  // The state of one Walk. Numbers are for the objectives, and then for the excesses.
  Cell position_;
  std::vector<double> outputs_;
  std::vector<double> weights_;
  std::vector<double> effects_;  // Of a step.
  std::vector<double> point_;
  Cell trial_;
};

}  // namespace physarum::core::adaptive
