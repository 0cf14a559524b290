#include "core/search/adaptive/engine.h"

#include <algorithm>

namespace physarum::core::adaptive {
namespace {

// Parents to try before settling for any unvisited cell. It halves each time that happens, so the
// rest of a space whose feasible cells are used up is quickly swept.
constexpr size_t kFullPatience = 32;
constexpr size_t kParentsPerSample = 8;
constexpr int kPlansPerParent = 4;
constexpr double kCornerShare = 0.75;  // Of samples, while every cell has failed.

bool UsesGlobalModels(const Knowledge& knowledge, const SearchOptions& options,
                      const Tuning& tuning) {
  return options.scent != Scent::kOff && tuning.global_until > 0 &&
         GlobalAcquisition::Suits(knowledge);
}

size_t FirstCellCount(const Knowledge& knowledge, const SearchOptions& options,
                      const Tuning& tuning) {
  if (!UsesGlobalModels(knowledge, options, tuning)) return tuning.first_cells;
  return tuning.fewest_first_cells +
         static_cast<size_t>(tuning.first_cells_per_variable * knowledge.variables.all().size());
}

}  // namespace

Engine::Engine(const Knowledge& knowledge, const SearchOptions& options, const Tuning& tuning)
    : knowledge_(knowledge),
      memory_(knowledge.memory),
      variables_(knowledge.variables),
      tuning_(tuning),
      random_(options.seed),
      initial_design_(knowledge.variables, FirstCellCount(knowledge, options, tuning), tuning_,
                      random_),
      outliers_(std::min(knowledge.space.objective_count + knowledge.space.excess_count,
                         tuning.watched_outputs)),
      population_(knowledge, outliers_, tuning_, random_),
      variation_(knowledge, population_, tuning_, random_),
      program_search_(knowledge, options, population_, variation_, random_),
      local_optimizer_(options.scent == Scent::kOff || program_search_.is_complete()
                           ? std::optional<LocalOptimizer>()
                           : std::make_optional<LocalOptimizer>(knowledge, population_, variation_,
                                                                tuning_, random_)),
      local_allowance_(Allowance::ForLocalModels(options, variation_.are_excesses_folded())),
      global_allowance_(Allowance::ForGlobalModels(options)),
      trust_bandit_(static_cast<size_t>(walks_orders() ? Trust::kCount : Trust::kShortWalk),
                    tuning.share_memory, tuning.uniform_share),
      span_bandit_(2, tuning.share_memory, tuning.uniform_share),
      patience_(kFullPatience) {
  if (UsesGlobalModels(knowledge, options, tuning) && !program_search_.is_complete()) {
    global_optimizer_.emplace(knowledge, outliers_, variation_, tuning_, random_);
  }
}

Proposal Engine::Propose(Cell& cell) {
  if (program_search_.Propose(cell) || ProposeGlobally(cell)) return Proposal::kCell;
  for (size_t tries = 1; tries <= patience_; ++tries) {
    const bool sample = IsStarting() || tries % kParentsPerSample == 0;
    if (sample ? Sample(cell) : VaryAParent(cell)) {
      patience_ = kFullPatience;
      return Proposal::kCell;
    }
  }
  patience_ = std::max<size_t>(patience_ / 2, 1);
  if (variation_.has_only_near_misses() && !memory_.Contains(cell)) return Proposal::kCell;
  return initial_design_.FindUnvisited(memory_, cell) ? Proposal::kCell : Proposal::kSpaceExhausted;
}

bool Engine::IsStarting() const {
  return memory_.size() < initial_design_.size() || population_.empty() ||
         (global_optimizer_ && learned_ < GlobalAcquisition::kFewestCells);
}

bool Engine::ProposeGlobally(Cell& cell) {
  if (memory_.size() >= tuning_.global_until) global_optimizer_.reset();
  if (!global_optimizer_ || memory_.size() < initial_design_.size()) return false;
  // An exact model needs no help.
  if (!global_allowance_.has_credit() || (local_optimizer_ && local_optimizer_->is_linear()))
    return false;
  return global_optimizer_->Propose(cell, global_allowance_);
}

bool Engine::Sample(Cell& cell) {
  const bool all_fail = failures_ == learned_ && failures_ >= tuning_.failures_before_corners;
  if (all_fail && random_.Chance(kCornerShare)) {
    initial_design_.SampleCorner(cell);
  } else {
    initial_design_.Sample(cell);
  }
  return variation_.Admit(cell, kNoCell);
}

bool Engine::VaryAParent(Cell& cell) {
  const Parent parent = population_.PickParent();
  for (int i = 0; i < kPlansPerParent; ++i) {
    Attempt attempt{.id = static_cast<CellId>(memory_.size()), .plan = variation_.DrawPlan(parent)};
    if (!variation_.Vary(attempt.plan, cell)) continue;
    if (local_optimizer_ && local_allowance_.has_credit()) ImproveOnModels(attempt, cell);
    attempts_.push_back(attempt);
    return true;
  }
  return false;
}

Trust Engine::DrawTrust() {
  if (walks_orders()) {
    // A walk's worth shows only later, in what its model has learned, so gains undervalue it.
    const double share =
        tuning_.short_walk_share * variables_.orderings().size() / variables_.all().size();
    if (random_.Chance(share)) return Trust::kShortWalk;
  } else if (learned_ < tuning_.climb_always_until) {
    return Trust::kClimb;
  }
  return static_cast<Trust>(trust_bandit_.Draw(random_));
}

void Engine::ImproveOnModels(Attempt& attempt, Cell& cell) {
  attempt.trust = DrawTrust();
  if (attempt.trust == Trust::kNone) return;
  attempt.span = static_cast<Span>(span_bandit_.Draw(random_));
  local_allowance_.Spend(
      local_optimizer_->Improve(attempt.plan, *attempt.trust, attempt.span, cell));
}

void Engine::Learn(CellId id, bool entered_front) {
  local_allowance_.Earn(++learned_);
  global_allowance_.Earn(learned_);
  program_search_.Learn(id, entered_front);
  const Point outputs = memory_.outputs(id);
  if (!AllFinite(outputs) && Violation(memory_.excesses(id)) == 0) ++failures_;
  if (outliers_.Add(outputs)) return Relearn();
  const double gain = population_.Absorb(id, entered_front);
  const auto attempt = std::ranges::find(attempts_, id, &Attempt::id);
  const CellId parent = attempt == attempts_.end() ? kNoCell : attempt->plan.parent.id;
  if (local_optimizer_) local_optimizer_->Learn(id, parent);
  if (parent == kNoCell) return;
  Reward(*attempt, gain);
  *attempt = attempts_.back();
  attempts_.pop_back();
}

// For when a cell that was taken at its word has proved an outlier, or the other way round.
void Engine::Relearn() {
  attempts_.clear();
  population_.Clear();
  if (local_optimizer_) {
    local_optimizer_.emplace(knowledge_, population_, variation_, tuning_, random_);
  }
  const std::vector<CellId> front = knowledge_.front.Members();
  for (CellId id = 0; id < memory_.size(); ++id) {
    if (memory_.state(id) == SpatialMemory::State::kOpen) continue;
    population_.Absorb(id, std::ranges::binary_search(front, id));
    if (local_optimizer_) local_optimizer_->Learn(id, kNoCell);
  }
}

void Engine::Reward(const Attempt& attempt, double gain) {
  population_.Reward(attempt.plan.parent.source, gain);
  variation_.Reward(attempt.plan, attempt.id, gain);
  if (!attempt.trust) return;
  trust_bandit_.Reward(static_cast<size_t>(*attempt.trust), gain);
  if (attempt.trust != Trust::kNone) span_bandit_.Reward(static_cast<size_t>(attempt.span), gain);
}

}  // namespace physarum::core::adaptive
