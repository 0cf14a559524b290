#include "core/search/adaptive/engine.h"

#include <algorithm>

namespace physarum::core::adaptive {
namespace {

// Parents to try before settling for any unvisited cell. It halves each time that happens, so the
// rest of a space whose feasible cells are used up is quickly swept.
constexpr size_t kFullPatience = 32;
constexpr size_t kParentsPerSowing = 8;
constexpr int kPlansPerParent = 4;

}  // namespace

Engine::Engine(const Knowledge& knowledge, const SearchOptions& options, const Tuning& tuning)
    : memory_(knowledge.memory),
      variables_(knowledge.variables),
      tuning_(tuning),
      random_(options.seed),
      sower_(knowledge.variables, tuning_, random_),
      plasmodium_(knowledge, tuning_, random_),
      growth_(knowledge, plasmodium_, tuning_, random_),
      tracker_(
          options.scent == Scent::kOff
              ? std::optional<Tracker>()
              : std::make_optional<Tracker>(knowledge, plasmodium_, growth_, tuning_, random_)),
      allowance_(options),
      trust_shares_(static_cast<size_t>(walks_orders() ? Trust::kCount : Trust::kShortWalk),
                    tuning.share_memory, tuning.uniform_share),
      span_shares_(2, tuning.share_memory, tuning.uniform_share),
      patience_(kFullPatience) {}

Proposal Engine::Propose(Cell& cell) {
  for (size_t tries = 1; tries <= patience_; ++tries) {
    const bool sow = memory_.size() < tuning_.first_cells || plasmodium_.empty() ||
                     tries % kParentsPerSowing == 0;
    if (sow ? Sow(cell) : Grow(cell)) {
      patience_ = kFullPatience;
      return Proposal::kCell;
    }
  }
  patience_ = std::max<size_t>(patience_ / 2, 1);
  return sower_.Glean(memory_, cell) ? Proposal::kCell : Proposal::kSpaceExhausted;
}

bool Engine::Sow(Cell& cell) {
  sower_.Sow(cell);
  return growth_.Admit(cell, kNoCell);
}

bool Engine::Grow(Cell& cell) {
  const Parent parent = plasmodium_.PickParent();
  for (int i = 0; i < kPlansPerParent; ++i) {
    Attempt attempt{.id = static_cast<CellId>(memory_.size()), .plan = growth_.DrawPlan(parent)};
    if (!growth_.Sprout(attempt.plan, cell)) continue;
    if (tracker_ && allowance_.has_credit()) FollowScent(attempt, cell);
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
  return static_cast<Trust>(trust_shares_.Draw(random_));
}

void Engine::FollowScent(Attempt& attempt, Cell& cell) {
  attempt.trust = DrawTrust();
  if (attempt.trust == Trust::kNone) return;
  attempt.span = static_cast<Span>(span_shares_.Draw(random_));
  allowance_.Spend(tracker_->Follow(attempt.plan, *attempt.trust, attempt.span, cell));
}

void Engine::Learn(CellId id, bool entered_front) {
  allowance_.Earn(++learned_);
  const double gain = plasmodium_.Absorb(id, entered_front);
  const auto attempt = std::ranges::find(attempts_, id, &Attempt::id);
  const CellId parent = attempt == attempts_.end() ? kNoCell : attempt->plan.parent.id;
  if (tracker_) tracker_->Learn(id, parent);
  if (parent == kNoCell) return;
  Reward(*attempt, gain);
  *attempt = attempts_.back();
  attempts_.pop_back();
}

void Engine::Reward(const Attempt& attempt, double gain) {
  plasmodium_.Reward(attempt.plan.parent.source, gain);
  growth_.Reward(attempt.plan, attempt.id, gain);
  if (!attempt.trust) return;
  trust_shares_.Reward(static_cast<size_t>(*attempt.trust), gain);
  if (attempt.trust != Trust::kNone) span_shares_.Reward(static_cast<size_t>(attempt.span), gain);
}

}  // namespace physarum::core::adaptive
