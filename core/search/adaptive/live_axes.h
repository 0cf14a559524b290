#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/problem/grid.h"

namespace physarum::core::adaptive {

// The axes on which a change has lately paid. Late in a search most variables are settled, and
// with many variables a move that picks among all of them seldom finds two that are not.
class LiveAxes {
 public:
  // An axis stays live for `span` later changes.
  LiveAxes(size_t axis_count, size_t span) : span_(span), expiries_(axis_count) {}

  const std::vector<size_t>& axes() const { return axes_; }

  void NoteFruitfulStep(CellView from, CellView to) {
    for (size_t axis = 0; axis < from.size(); ++axis) {
      if (from[axis] != to[axis]) expiries_[axis] = ++changes_ + span_;
    }
    axes_.clear();
    for (size_t axis = 0; axis < from.size(); ++axis) {
      if (expiries_[axis] > changes_) axes_.push_back(axis);
    }
  }

 private:
  const size_t span_;
  uint64_t changes_ = 0;
  std::vector<uint64_t> expiries_;
  std::vector<size_t> axes_;
};

}  // namespace physarum::core::adaptive
