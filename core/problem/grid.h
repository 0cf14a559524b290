#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "absl/types/span.h"

namespace physarum::core {

// A grid point: one index for each axis, counted from 0.
using Cell = std::vector<int64_t>;
using CellView = absl::Span<const int64_t>;

// Leaves room to add or subtract two indices without overflow.
inline constexpr int64_t kMaxLevels = int64_t{1} << 62;

struct Axis {
  int64_t levels = 1;   // 1 is a constant.
  bool ordered = true;  // False for choices, whose indices are only names.
};

using Grid = std::vector<Axis>;

// Saturates at the largest uint64_t.
inline uint64_t CellCount(const Grid& grid) {
  uint64_t count = 1;
  for (const Axis& axis : grid) {
    if (__builtin_mul_overflow(count, static_cast<uint64_t>(axis.levels), &count)) {
      return std::numeric_limits<uint64_t>::max();
    }
  }
  return count;
}

}  // namespace physarum::core
