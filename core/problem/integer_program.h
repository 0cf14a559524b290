#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/problem/grid.h"

namespace physarum::core {

// The linear part of a problem, over whole unknowns that run from 0. It leaves out reals with no
// step, permutations and variables with a condition, and each constraint that reads one.
struct IntegerProgram {
  static constexpr int64_t kIndex = -1;

  // An axis's index or, given a level, whether the axis is at it. The levels of an axis follow one
  // another, and a row makes them add up to 1.
  struct Unknown {
    size_t axis = 0;
    int64_t level = kIndex;
    int64_t max = 1;

    int64_t ValueIn(CellView cell) const {
      return level == kIndex ? cell[axis] : cell[axis] == level;
    }
  };

  struct Entry {
    uint32_t index = 0;  // In a row, of an unknown. In a column, of a row.
    double coefficient = 0;
  };

  struct Row {
    std::vector<Entry> entries;
    double min = 0;  // Either may be infinite.
    double max = 0;
  };

  std::vector<Unknown> unknowns;
  std::vector<Row> rows;
  // By minimised objective, and unknown. Empty unless every objective is a linear formula.
  std::vector<std::vector<double>> costs;
  size_t axis_count = 0;              // That have unknowns.
  size_t constraint_count = 0;        // That have rows.
  bool has_every_constraint = false;  // Of those with a formula.
};

}  // namespace physarum::core
