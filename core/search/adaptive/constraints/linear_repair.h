#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/problem/search_space.h"
#include "core/random.h"
#include "core/search/adaptive/constraints/linear_state.h"

namespace physarum::core::adaptive {

// Mends a cell's linear constraints by weighted local search. Each step takes a broken row, and the
// move of one of its unknowns that leaves the least weighted violation. Where no move helps, the
// broken rows weigh more.
class LinearRepair {
 public:
  // The arguments must outlive it.
  LinearRepair(KnownConstraints& constraints, Random& random);

  // Returns whether `cell` now meets every row. If the cell came from a
  // `parent`, the axes on which they differ are changed back only as a last resort.
  bool Mend(Cell& cell, CellView parent = {});

  bool has_succeeded() const { return has_succeeded_; }

  // So far, in the units of Allowance.
  double work() const { return 0.002 * entries_read_; }

 private:
  struct Step {
    uint32_t unknown = 0;
    int64_t length = 0;
    double change = 0;  // Of the weighted violation.
  };

  void TakeAStep();
  std::optional<Step> ChooseStep(uint32_t row);
  double ChangeBy(uint32_t unknown, int64_t length);
  bool Pay();

  KnownConstraints& constraints_;
  Random& random_;
  LinearState state_;
  std::vector<double> weights_;
  std::vector<uint64_t> tabu_until_;
  uint64_t step_count_ = 0;
  double entries_read_ = 0;
  bool has_succeeded_ = false;
};

}  // namespace physarum::core::adaptive
