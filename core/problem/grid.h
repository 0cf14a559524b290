#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <variant>
#include <vector>

#include "absl/types/span.h"

namespace physarum::core {

// A design: one entry for each axis, which is a column of the results. Equal designs have equal
// cells. Stores keep entries, so their meaning must never change. An entry is one of:
//   the index of a value, or of a permutation's item, counted from 0;
//   for a real with no step, EncodeReal of the value;
//   kInactive.
using Cell = std::vector<int64_t>;
using CellView = absl::Span<const int64_t>;

// The entry of a variable whose condition does not hold.
inline constexpr int64_t kInactive = std::numeric_limits<int64_t>::min();

// The bits of the number's magnitude, with its sign. So entries sort as their numbers do.
inline int64_t EncodeReal(double number) {
  return number < 0 ? -std::bit_cast<int64_t>(-number) : std::bit_cast<int64_t>(number + 0.0);
}

inline double DecodeReal(int64_t entry) {
  return entry < 0 ? -std::bit_cast<double>(-entry) : std::bit_cast<double>(entry);
}

// Leaves room to add or subtract two indices without overflow.
inline constexpr int64_t kMaxLevels = int64_t{1} << 62;

// Says where a variable is active. The problem that made it must outlive any call.
struct Condition {
  std::function<bool(CellView)> holds;  // Thread-safe.
  std::vector<size_t> reads;            // The axes that it looks at.
  size_t depth = 1;                     // Greater than that of any condition on those axes.
  double operations = 1;                // A rough count of the arithmetic in one call.
};

struct Axis {
  // Levels that are equally far apart.
  struct Even {};

  // Levels that are as far apart as the logarithms of `offset` + index.
  struct Logarithmic {
    double offset = 1;
  };

  // Every double in a range.
  struct Continuous {
    double min = 0;
    double max = 1;
    bool log_scale = false;
  };

  // One of `count` axes in a row that hold different levels.
  struct Slot {
    size_t count = 1;
  };

  int64_t levels = 1;   // 1 is a constant. At most kMaxLevels, however many there are.
  bool ordered = true;  // False for choices and items, whose indices are only names.
  std::variant<Even, Logarithmic, Continuous, Slot> kind;
  std::shared_ptr<const Condition> condition;  // Null if it is always active.
};

using Grid = std::vector<Axis>;

// The axes, each after those that its condition reads, and otherwise in their own order.
std::vector<size_t> ParentsFirst(const Grid& grid);

// The cell with the greatest value on each axis where `is_high` says so, and else the least.
Cell CornerOf(const Grid& grid, const std::function<bool()>& is_high);

}  // namespace physarum::core
