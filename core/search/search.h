#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/search/excess_fold.h"
#include "core/search/options.h"
#include "core/search/strategy.h"

namespace physarum::core {

// A passive, single-threaded state machine over cells: ask for a cell, tell its outcome.
// Whatever the algorithm, no cell is proposed twice and the front is complete.
//
//   Search search(space, options);
//   while (search.Ask() == Proposal::kCell) search.Tell(search.id(), Simulate(search.cell()));
class Search {
 public:
  // `options` must pass Validate and CheckSuits. `known_constraints` may be null. It must outlive
  // the search, as must the problem if that has conditions.
  Search(const SearchSpace& space, const SearchOptions& options,
         KnownConstraints* known_constraints = nullptr);
  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;

  // After kCell, cell() is open under the number id().
  Proposal Ask();
  const Cell& cell() const { return cell_; }
  CellId id() const { return id_; }

  // Opens a canonical cell of the caller's choosing. Returns kNoCell if it was visited before.
  CellId Open(CellView cell) { return knowledge_.memory.Open(cell); }

  // Closes an open cell. Returns whether it entered the front; displaced() has whom it pushed out.
  bool Tell(CellId id, const Outcome& outcome);
  const std::vector<CellId>& displaced() const { return displaced_; }

  bool visited_every_cell() const { return knowledge_.memory.size() == cell_count_; }
  const SpatialMemory& memory() const { return knowledge_.memory; }
  const Archive& front() const { return knowledge_.front; }
  const Strategy& strategy() const { return *strategy_; }

 private:
  const std::optional<uint64_t> cell_count_;
  ExcessFold fold_;
  Knowledge knowledge_;
  std::unique_ptr<Strategy> strategy_;
  Cell cell_;
  CellId id_ = kNoCell;
  std::vector<CellId> displaced_;
};

}  // namespace physarum::core
