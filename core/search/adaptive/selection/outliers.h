#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "absl/types/span.h"

namespace physarum::core::adaptive {

inline bool AllFinite(absl::Span<const double> numbers) {
  return std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); });
}

// Tells penalty values, such as 1e10 or -9999 for "diverged", from values that are merely bad. A
// penalty lies beyond a gap that dwarfs all the better values. To the search its cell is a wall.
class Outliers {
 public:
  // It watches the first `output_count` outputs, in all of which higher is worse.
  explicit Outliers(size_t output_count) : fences_(output_count) {}

  // Returns whether the verdict on an earlier cell has changed.
  bool Add(absl::Span<const double> outputs);

  bool AnyIn(absl::Span<const double> outputs) const {
    for (size_t i = 0; i < fences_.size(); ++i) {
      if (outputs[i] > fences_[i].limit) return true;
    }
    return false;
  }

  // Whether a cell has all its numbers, and none is a penalty.
  bool AreSound(absl::Span<const double> outputs) const {
    return AllFinite(outputs) && !AnyIn(outputs);
  }

 private:
  struct Fence {
    struct Sample {
      double value;
      bool is_repeated = false;
    };

    bool Add(double value);
    double FindLimit() const;

    std::vector<Sample> samples;  // Distinct and rising.
    double limit = std::numeric_limits<double>::infinity();
  };

  std::vector<Fence> fences_;
};

}  // namespace physarum::core::adaptive
