#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/problem/search_space.h"
#include "core/random.h"
#include "core/search/adaptive/tuning.h"
#include "core/search/space/variables.h"

namespace physarum::core::adaptive {

// Moves a cell, one axis at a time, until it meets the constraints that have a formula. It only
// calls the formulas, so sums, orderings, capacities and any mix of them are treated alike.
class Repair final : private Mender {
 public:
  // The arguments must outlive it.
  Repair(const Variables& variables, KnownConstraints& constraints, const Tuning& tuning,
         Random& random);

  // Whether a formula gives this excess.
  bool knows(size_t excess) const { return scales_[excess] > 0; }

  // Returns whether `cell` now meets them, after at most `passes` over the axes. If the cell came
  // from a `parent`, it first tries the axes on which the two are alike: to change the others back
  // would undo the move.
  bool Mend(Cell& cell, size_t passes, CellView parent = {});

  // So far, in the units of Allowance.
  double work() const {
    const double on_excesses = is_focused_ ? 0.01 * scales_.size() : 0;
    return check_count_ * (0.1 + 0.005 * variables_.grid().size() + on_excesses);
  }

 private:
  bool Check(CellView cell, std::vector<double>& excesses);
  double Penalty(const std::vector<double>& excesses) const;
  bool IsReadByABrokenOne(size_t axis) const;
  void Adjust(Cell& cell, size_t axis);
  double BestStep(int64_t probe, double probe_step) override;
  bool Try(int64_t entry) override;
  void Put(int64_t entry);
  void Undo();

  const Variables& variables_;
  KnownConstraints& constraints_;
  const bool is_focused_;
  Random& random_;
  std::vector<size_t> axes_;
  std::vector<double> scales_;  // One over each excess's spread; 0 if only a worker knows it.
  uint64_t check_count_ = 0;

  // The state of one Mend.
  std::vector<double> weights_;
  std::vector<double> excesses_;
  std::vector<double> trial_excesses_;
  double penalty_ = 0;
  bool mended_ = false;

  // The state of one Adjust.
  Cell* cell_ = nullptr;
  size_t axis_ = 0;
  int64_t entry_before_ = 0;
  Cell cell_before_;  // Kept only if a condition reads the axis.
};

}  // namespace physarum::core::adaptive
