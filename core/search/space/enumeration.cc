#include "core/search/space/enumeration.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace physarum::core {
namespace {

constexpr size_t kMostBranchesInTurn = 256;
constexpr double kMostCountingOperations = 1e7;  // About a tenth of a second.

}  // namespace

Branches::Branches(const Variables& variables)
    : variables_(variables),
      axes_(ParentsFirst(variables.grid())),
      digits_(variables.grid().size()) {}

bool Branches::Next(Cell& branch) {
  if (finished_) return false;
  branch = digits_;
  for (const size_t axis : axes_) {
    const Variable& variable = variables_.at(axis);
    if (axis != variable.first_axis()) continue;
    const Condition* condition = variables_.grid()[axis].condition.get();
    operations_ += variable.coordinate_count() + (condition ? condition->operations : 0);
    if (condition != nullptr && !condition->holds(branch)) {
      std::fill(branch.begin() + axis, branch.begin() + variable.end_axis(), kInactive);
    } else if (variables_.decides(axis)) {
      variable.Spell(branch);
    }
  }
  // Children turn fastest, so a digit changes only when all that depends on it is back at 0.
  for (size_t i = axes_.size(); i-- > 0;) {
    const size_t axis = axes_[i];
    if (!variables_.decides(axis) || branch[axis] == kInactive) continue;
    if (++digits_[axis] < variables_.at(axis).radix(axis)) return true;
    digits_[axis] = 0;
  }
  finished_ = true;
  return true;
}

bool Enumeration::Next(Cell& cell) {
  while (odometers_.size() < kMostBranchesInTurn && branches_.Next(cell))
    odometers_.push_back(cell);
  if (odometers_.empty()) return false;
  Cell odometer = std::move(odometers_.front());
  odometers_.pop_front();
  cell = odometer;
  // Each digit is shifted by an amount that only the digits before it decide, which is one-to-one.
  uint64_t shift = 0;
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    if (!branches_.IsFree(odometer, axis)) continue;
    const Variable& variable = variables_.at(axis);
    if (order_ == Order::kScattered) {
      const auto radix = static_cast<uint64_t>(variable.radix(axis));
      cell[axis] = static_cast<int64_t>((odometer[axis] + shift % radix) % radix);
      shift = Random::Scramble(shift + odometer[axis]);
    }
    if (axis + 1 == variable.end_axis()) variable.Spell(cell);
  }
  if (Advance(odometer)) odometers_.push_back(std::move(odometer));
  return true;
}

bool Enumeration::Advance(Cell& odometer) const {
  for (size_t axis = 0; axis < odometer.size(); ++axis) {
    if (!branches_.IsFree(odometer, axis)) continue;
    if (++odometer[axis] < variables_.at(axis).radix(axis)) return true;
    odometer[axis] = 0;
  }
  return false;
}

std::optional<uint64_t> CellCount(const Grid& grid) {
  const Variables variables(grid);
  Branches branches(variables);
  constexpr __uint128_t kMost = std::numeric_limits<uint64_t>::max();
  __uint128_t count = 0;
  for (Cell branch; count < kMost && branches.Next(branch);) {
    if (count > 0 && branches.operations() > kMostCountingOperations) return std::nullopt;
    __uint128_t cells = 1;
    for (size_t axis = 0; axis < grid.size(); ++axis) {
      if (branches.IsFree(branch, axis)) {
        cells = std::min(cells * variables.at(axis).radix(axis), kMost);
      }
    }
    count = std::min(count + cells, kMost);
  }
  return static_cast<uint64_t>(count);
}

}  // namespace physarum::core
