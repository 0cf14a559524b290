#include "core/problem/grid.h"

#include <algorithm>
#include <numeric>

namespace physarum::core {

std::vector<size_t> ParentsFirst(const Grid& grid) {
  std::vector<size_t> axes(grid.size());
  std::iota(axes.begin(), axes.end(), 0);
  std::ranges::stable_sort(axes, {}, [&](size_t axis) {
    return grid[axis].condition ? grid[axis].condition->depth : 0;
  });
  return axes;
}

Cell CornerOf(const Grid& grid, const std::function<bool()>& is_high) {
  Cell cell;
  while (cell.size() < grid.size()) {
    const Axis& axis = grid[cell.size()];
    const bool high = is_high();
    if (const auto* range = std::get_if<Axis::Continuous>(&axis.kind)) {
      cell.push_back(EncodeReal(high ? range->max : range->min));
      continue;
    }
    const auto* slot = std::get_if<Axis::Slot>(&axis.kind);
    const auto count = static_cast<int64_t>(slot ? slot->count : 1);
    for (int64_t i = 0; i < count; ++i) cell.push_back(high ? axis.levels - 1 - i : i);
  }
  for (const size_t axis : ParentsFirst(grid)) {
    if (grid[axis].condition && !grid[axis].condition->holds(cell)) cell[axis] = kInactive;
  }
  return cell;
}

}  // namespace physarum::core
