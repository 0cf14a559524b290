#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/explain/feature.h"

namespace physarum::core::explain {

// What a front's solutions have in common in one variable, or how it moves along the front.
struct FrontPattern {
  enum class Kind {
    kSharedValue,  // All or nearly all have `least`.
    kTrend,        // It follows `objective`.
    kNarrowRange,  // All lie from `least` to `most`, which is a small part of what was tried.
  };

  Kind kind = Kind::kSharedValue;
  size_t solutions = 0;  // Of which it holds.
  size_t active = 0;     // Solutions in which the variable has a value.
  double chance = 1;     // Roughly, that solutions drawn at random would show it.
  double least = 0;
  double most = 0;
  size_t objective = 0;
  double correlation = 0;  // Of ranks, with that objective.
};

// `tried` has every evaluation, and `front` says which are the solutions. Each of `objectives` has
// a value for each solution, minimised.
std::optional<FrontPattern> FindFrontPattern(const Feature& tried, const std::vector<size_t>& front,
                                             const std::vector<std::vector<double>>& objectives);

}  // namespace physarum::core::explain
