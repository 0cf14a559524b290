#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "absl/types/span.h"
#include "core/pareto/dominance.h"
#include "core/problem/grid.h"
#include "core/problem/search_space.h"
#include "core/search/paged_rows.h"

namespace physarum::core {

// Cells are numbered from 0, in the order they were first visited.
using CellId = uint32_t;
inline constexpr CellId kNoCell = std::numeric_limits<CellId>::max();

// Every cell ever proposed, and its outcome. Spans stay valid for as long as the memory does.
class SpatialMemory {
 public:
  enum class State : uint8_t { kOpen, kFeasible, kWall };

  explicit SpatialMemory(const SearchSpace& space);

  // kNoCell if it was never visited.
  CellId Find(CellView cell) const { return slots_[SlotOf(cell, HashOf(cell))].id; }
  bool Contains(CellView cell) const { return Find(cell) != kNoCell; }

  // Remembers a cell whose outcome is still to come. Returns kNoCell if it was already there.
  CellId Open(CellView cell);
  void Record(CellId id, const Outcome& outcome);

  size_t size() const { return states_.size(); }
  size_t bytes() const;

  State state(CellId id) const { return states_[id]; }
  CellView cell(CellId id) const { return {indices_[id], axis_count_}; }
  Point objectives(CellId id) const { return {numbers_[id], objective_count_}; }
  absl::Span<const double> excesses(CellId id) const {
    return {numbers_[id] + objective_count_, excess_count_};
  }
  // The objectives, and then the excesses.
  absl::Span<const double> outputs(CellId id) const {
    return {numbers_[id], objective_count_ + excess_count_};
  }

 private:
  // With the hash at hand, neither a miss nor growing the table has to read a cell.
  struct Slot {
    CellId id = kNoCell;
    uint32_t hash = 0;
  };

  static uint32_t HashOf(CellView cell);
  size_t SlotOf(CellView wanted, uint32_t hash) const;
  void GrowSlots();

  const size_t axis_count_;
  const size_t objective_count_;
  const size_t excess_count_;
  PagedRows<int64_t> indices_;
  PagedRows<double> numbers_;
  std::vector<State> states_;
  std::vector<Slot> slots_;  // Open addressing, at most half full.
};

}  // namespace physarum::core
