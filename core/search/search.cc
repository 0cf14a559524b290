#include "core/search/search.h"

#include "core/search/adaptive/tuning.h"
#include "core/search/algorithms.h"
#include "core/search/space/enumeration.h"

namespace physarum::core {

Search::Search(const SearchSpace& space, const SearchOptions& options,
               KnownConstraints* known_constraints)
    : cell_count_(CellCount(space.grid)),
      fold_(known_constraints, TuningFor(options).most_kept_excesses),
      knowledge_{fold_.Fold(space), known_constraints, SpatialMemory(fold_.Fold(space)),
                 Archive(space.objective_count)},
      strategy_(MakeStrategy(options, knowledge_)) {}

Proposal Search::Ask() {
  if (visited_every_cell()) return Proposal::kSpaceExhausted;
  knowledge_.variables.Refine(knowledge_.memory.size(), knowledge_.front.size());
  const Proposal proposal = strategy_->Propose(cell_);
  if (proposal != Proposal::kCell) return proposal;
  id_ = Open(cell_);
  return id_ == kNoCell ? Proposal::kBusy : Proposal::kCell;
}

bool Search::Tell(CellId id, const Outcome& outcome) {
  knowledge_.memory.Record(id, fold_.is_needed() ? fold_.Fold(outcome) : outcome);
  displaced_.clear();
  const bool entered =
      outcome.feasible && knowledge_.front.Add(id, outcome.objectives, &displaced_);
  strategy_->Learn(id, entered);
  return entered;
}

}  // namespace physarum::core
