#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "core/search/space/variables.h"

namespace physarum::core {

// The ways to set the variables that conditions read. In each branch, every other variable is
// either inactive or free to take any value. A space with no conditions is one branch.
class Branches {
 public:
  // The variables must outlive it.
  explicit Branches(const Variables& variables);

  // Gives the next branch as a cell in which the free axes are 0. False after the last.
  bool Next(Cell& branch);

  bool IsFree(CellView branch, size_t axis) const {
    return !variables_.decides(axis) && branch[axis] != kInactive;
  }

  // A rough count of the arithmetic so far.
  double operations() const { return operations_; }

 private:
  const Variables& variables_;
  std::vector<size_t> axes_;  // Parents first.
  Cell digits_;
  bool finished_ = false;
  double operations_ = 0;
};

// Gives every cell of a space once.
class Enumeration {
 public:
  enum class Order {
    kCounting,   // As an odometer turns.
    kScattered,  // All free variables change from one cell to the next.
  };

  // The variables must outlive it.
  Enumeration(const Variables& variables, Order order)
      : variables_(variables), order_(order), branches_(variables) {}

  // False after the last.
  bool Next(Cell& cell);

 private:
  bool Advance(Cell& odometer) const;

  const Variables& variables_;
  const Order order_;
  Branches branches_;
  std::deque<Cell> odometers_;  // Of branches that take turns, with digits on their free axes.
};

// Saturates at the largest uint64_t. Unset if the conditions have too many branches to count.
std::optional<uint64_t> CellCount(const Grid& grid);

}  // namespace physarum::core
