#include "core/search/spatial_memory.h"

#include <algorithm>
#include <cmath>

#include "absl/hash/hash.h"

namespace physarum::core {

SpatialMemory::SpatialMemory(const SearchSpace& space)
    : axis_count_(space.grid.size()),
      objective_count_(space.objective_count),
      excess_count_(space.excess_count),
      slots_(64, kNoCell) {}

size_t SpatialMemory::SlotOf(CellView wanted) const {
  const size_t mask = slots_.size() - 1;
  size_t slot = absl::Hash<CellView>()(wanted) & mask;
  while (slots_[slot] != kNoCell && cell(slots_[slot]) != wanted) slot = (slot + 1) & mask;
  return slot;
}

CellId SpatialMemory::Open(CellView new_cell) {
  CellId& slot = slots_[SlotOf(new_cell)];
  if (slot != kNoCell) return kNoCell;
  const auto id = slot = static_cast<CellId>(size());
  indices_.insert(indices_.end(), new_cell.begin(), new_cell.end());
  numbers_.resize(Offset(id + 1), NAN);
  states_.push_back(State::kOpen);
  if (2 * size() > slots_.size()) {
    slots_.assign(2 * slots_.size(), kNoCell);
    for (CellId old = 0; old <= id; ++old) slots_[SlotOf(cell(old))] = old;
  }
  return id;
}

void SpatialMemory::Record(CellId id, const Outcome& outcome) {
  states_[id] = outcome.feasible ? State::kFeasible : State::kWall;
  double* numbers = numbers_.data() + Offset(id);
  std::ranges::copy(outcome.excesses, std::ranges::copy(outcome.objectives, numbers).out);
}

size_t SpatialMemory::bytes() const {
  return indices_.size() * sizeof(int64_t) + numbers_.size() * sizeof(double) + states_.size() +
         slots_.size() * sizeof(CellId);
}

}  // namespace physarum::core
