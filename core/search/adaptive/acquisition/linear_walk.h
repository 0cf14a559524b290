#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/search/adaptive/surrogate/linear_model.h"
#include "core/search/adaptive/variation/variation.h"

namespace physarum::core::adaptive {

// Searches a linear problem on its LinearModel, where a step costs nanoseconds. The best cells of
// such a problem lie against its constraints, so the walk zigzags across them (strategic
// oscillation): outward by a step that gains much for the room it takes, and back by one that loses
// little.
class LinearWalk {
 public:
  // The arguments must outlive it.
  LinearWalk(const Knowledge& knowledge, const LinearModel& linear_model,
             const Population& population, Variation& variation, Random& random);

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
  const LinearModel& linear_model_;
  const Population& population_;
  Variation& variation_;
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
