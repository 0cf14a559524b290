#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/problem/search_space.h"

namespace physarum::core {

// Hundreds of excesses would take more memory than their cell, and those with a formula can be
// worked out again. So a search remembers only their violation, after the excesses from workers.
class ExcessFold {
 public:
  // It changes nothing unless more than `most_kept` excesses have a formula. `known` may be null.
  ExcessFold(const KnownConstraints* known, size_t most_kept) {
    size_t count = 0;
    for (size_t i = 0; known != nullptr && i < known->excess_count(); ++i) {
      count += has_formula_.emplace_back(known->has_formula(i));
    }
    saved_ = count > most_kept ? count - 1 : 0;
  }

  SearchSpace Fold(SearchSpace space) const {
    space.excess_count -= saved_;
    return space;
  }

  bool is_needed() const { return saved_ > 0; }

  // Only if it is needed. The result is valid until the next call.
  const Outcome& Fold(const Outcome& outcome) {
    folded_.feasible = outcome.feasible;
    folded_.objectives = outcome.objectives;
    folded_.excesses.clear();
    double violation = 0;
    for (size_t i = 0; i < has_formula_.size(); ++i) {
      const double excess = outcome.excesses[i];
      if (has_formula_[i] == 0) {
        folded_.excesses.push_back(excess);
      } else if (!(excess <= 0)) {
        violation += excess;  // NaN after a failure.
      }
    }
    folded_.excesses.push_back(violation);
    return folded_;
  }

 private:
  std::vector<uint8_t> has_formula_;
  size_t saved_ = 0;
  Outcome folded_;
};

}  // namespace physarum::core
