#pragma once

#include <cstdint>

#include "absl/container/inlined_vector.h"

namespace physarum::core {

// A formula as a constant plus terms that each read one variable, or else just what it reads.
struct LinearForm {
  static constexpr int32_t kNumber = -1;

  // The coefficient times the variable's number or, given a level, if the variable is at it.
  struct Term {
    uint32_t axis = 0;
    int32_t level = kNumber;
    double coefficient = 0;
  };

  bool is_constant() const { return is_linear && terms.empty(); }

  double constant = 0;
  absl::InlinedVector<Term, 1> terms;
  bool is_linear = true;  // If not, only the terms' axes mean anything.
  bool is_exact = true;   // It gives the formula's very bits, in whatever order it is summed.
  double magnitude = 0;   // No partial sum is larger.
};

}  // namespace physarum::core
