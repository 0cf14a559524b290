#include "core/search/spatial_memory.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/hash/hash.h"

namespace physarum::core {

SpatialMemory::SpatialMemory(const SearchSpace& space)
    : axis_count_(space.grid.size()),
      objective_count_(space.objective_count),
      excess_count_(space.excess_count),
      indices_(axis_count_),
      numbers_(objective_count_ + excess_count_),
      slots_(64) {}

uint32_t SpatialMemory::HashOf(CellView cell) { return absl::Hash<CellView>()(cell); }

size_t SpatialMemory::SlotOf(CellView wanted, uint32_t hash) const {
  const size_t mask = slots_.size() - 1;
  for (size_t place = hash & mask;; place = (place + 1) & mask) {
    const Slot slot = slots_[place];
    if (slot.id == kNoCell || (slot.hash == hash && cell(slot.id) == wanted)) return place;
  }
}

CellId SpatialMemory::Open(CellView new_cell) {
  const uint32_t hash = HashOf(new_cell);
  Slot& slot = slots_[SlotOf(new_cell, hash)];
  if (slot.id != kNoCell) return kNoCell;
  const auto id = static_cast<CellId>(size());
  slot = {id, hash};
  std::ranges::copy(new_cell, indices_.Append());
  std::fill_n(numbers_.Append(), objective_count_ + excess_count_, NAN);
  states_.push_back(State::kOpen);
  if (2 * size() > slots_.size()) GrowSlots();
  return id;
}

void SpatialMemory::GrowSlots() {
  const size_t mask = 2 * slots_.size() - 1;
  for (const Slot slot : std::exchange(slots_, std::vector<Slot>(mask + 1))) {
    if (slot.id == kNoCell) continue;
    size_t place = slot.hash & mask;
    while (slots_[place].id != kNoCell) place = (place + 1) & mask;
    slots_[place] = slot;
  }
}

void SpatialMemory::Record(CellId id, const Outcome& outcome) {
  states_[id] = outcome.feasible ? State::kFeasible : State::kWall;
  double* numbers = numbers_[id];
  std::ranges::copy(outcome.excesses, std::ranges::copy(outcome.objectives, numbers).out);
}

size_t SpatialMemory::bytes() const {
  return indices_.bytes() + numbers_.bytes() + states_.size() + slots_.size() * sizeof(Slot);
}

}  // namespace physarum::core
