#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/problem/evaluation.h"

namespace physarum::core {

// The cells nearest to feasible, to show when there is no front.
class LeastViolating {
 public:
  static constexpr size_t kKept = 10;

  // Cells whose violation is not known, and so is 0, are passed over.
  void Consider(const Evaluation& evaluation, double violation) {
    const auto place = std::ranges::upper_bound(violations_, violation) - violations_.begin();
    if (violation <= 0 || place == kKept) return;
    violations_.insert(violations_.begin() + place, violation);
    cells_.insert(cells_.begin() + place, evaluation);
    violations_.resize(std::min(violations_.size(), kKept));
    cells_.resize(violations_.size());
  }

  // The nearest first.
  const std::vector<Evaluation>& cells() const { return cells_; }

 private:
  std::vector<double> violations_;
  std::vector<Evaluation> cells_;
};

}  // namespace physarum::core
