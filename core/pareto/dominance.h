#pragma once

#include <cstddef>

#include "absl/types/span.h"

namespace physarum::core {

// Objective values, all minimised.
using Point = absl::Span<const double>;

// Whether `a` is nowhere worse than `b`, and somewhere better.
inline bool Dominates(Point a, Point b) {
  bool better = false;
  for (size_t i = 0; i < a.size(); ++i) {
    if (a[i] > b[i]) return false;
    better = better || a[i] < b[i];
  }
  return better;
}

}  // namespace physarum::core
