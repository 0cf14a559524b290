#include "core/search/adaptive/engine.h"

#include <algorithm>

namespace physarum::core::adaptive {
namespace {

// Parents to try before settling for any unvisited cell. It halves each time that happens, so the
// rest of a space whose feasible cells are used up is quickly swept.
constexpr size_t kFullPatience = 32;
constexpr size_t kParentsPerSample = 8;
constexpr int kPlansPerParent = 4;

}  // namespace

Engine::Engine(const Knowledge& knowledge, const SearchOptions& options, const Tuning& tuning)
    : memory_(knowledge.memory),
      variables_(knowledge.variables),
      tuning_(tuning),
      random_(options.seed),
      initial_design_(knowledge.variables, tuning_, random_),
      population_(knowledge, tuning_, random_),
      variation_(knowledge, population_, tuning_, random_),
      program_search_(knowledge, options, population_, variation_, random_),
      local_optimizer_(options.scent == Scent::kOff || program_search_.is_complete()
                           ? std::optional<LocalOptimizer>()
                           : std::make_optional<LocalOptimizer>(knowledge, population_, variation_,
                                                                tuning_, random_)),
      allowance_(options),
      trust_bandit_(static_cast<size_t>(walks_orders() ? Trust::kCount : Trust::kShortWalk),
                    tuning.share_memory, tuning.uniform_share),
      span_bandit_(2, tuning.share_memory, tuning.uniform_share),
      patience_(kFullPatience) {}

Proposal Engine::Propose(Cell& cell) {
  if (program_search_.Propose(cell)) return Proposal::kCell;
  for (size_t tries = 1; tries <= patience_; ++tries) {
    const bool sample = memory_.size() < tuning_.first_cells || population_.empty() ||
                        tries % kParentsPerSample == 0;
    if (sample ? Sample(cell) : VaryAParent(cell)) {
      patience_ = kFullPatience;
      return Proposal::kCell;
    }
  }
  patience_ = std::max<size_t>(patience_ / 2, 1);
  return initial_design_.FindUnvisited(memory_, cell) ? Proposal::kCell : Proposal::kSpaceExhausted;
}

bool Engine::Sample(Cell& cell) {
  initial_design_.Sample(cell);
  return variation_.Admit(cell, kNoCell);
}

bool Engine::VaryAParent(Cell& cell) {
  const Parent parent = population_.PickParent();
  for (int i = 0; i < kPlansPerParent; ++i) {
    Attempt attempt{.id = static_cast<CellId>(memory_.size()), .plan = variation_.DrawPlan(parent)};
    if (!variation_.Vary(attempt.plan, cell)) continue;
    if (local_optimizer_ && allowance_.has_credit()) ImproveOnModels(attempt, cell);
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
  allowance_.Spend(local_optimizer_->Improve(attempt.plan, *attempt.trust, attempt.span, cell));
}

void Engine::Learn(CellId id, bool entered_front) {
  allowance_.Earn(++learned_);
  const double gain = population_.Absorb(id, entered_front);
  program_search_.Learn(id, entered_front);
  const auto attempt = std::ranges::find(attempts_, id, &Attempt::id);
  const CellId parent = attempt == attempts_.end() ? kNoCell : attempt->plan.parent.id;
  if (local_optimizer_) local_optimizer_->Learn(id, parent);
  if (parent == kNoCell) return;
  Reward(*attempt, gain);
  *attempt = attempts_.back();
  attempts_.pop_back();
}

void Engine::Reward(const Attempt& attempt, double gain) {
  population_.Reward(attempt.plan.parent.source, gain);
  variation_.Reward(attempt.plan, attempt.id, gain);
  if (!attempt.trust) return;
  trust_bandit_.Reward(static_cast<size_t>(*attempt.trust), gain);
  if (attempt.trust != Trust::kNone) span_bandit_.Reward(static_cast<size_t>(attempt.span), gain);
}

}  // namespace physarum::core::adaptive
