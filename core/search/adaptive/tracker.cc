#include "core/search/adaptive/tracker.h"

#include <algorithm>

namespace physarum::core::adaptive {
namespace {

std::vector<bool> KnownExcesses(const SearchSpace& space, const Growth& growth) {
  std::vector<bool> known(space.excess_count);
  for (size_t i = 0; i < known.size(); ++i) known[i] = growth.knows(i);
  return known;
}

}  // namespace

Tracker::Tracker(const Knowledge& knowledge, const Plasmodium& plasmodium, Growth& growth,
                 const Tuning& tuning, Random& random)
    : memory_(knowledge.memory),
      has_thresholds_(!knowledge.space.thresholds.empty()),
      plasmodium_(plasmodium),
      growth_(growth),
      tuning_(tuning),
      random_(random),
      field_(knowledge, KnownExcesses(knowledge.space, growth), plasmodium.scales(), tuning),
      plane_(knowledge),
      plane_walk_(knowledge, plane_, plasmodium, growth, random),
      acquisition_(plasmodium, knowledge.space.objective_count),
      order_walk_(knowledge, plasmodium, growth, acquisition_, tuning, random) {}

void Tracker::Learn(CellId id, CellId parent) {
  field_.Remember(id);
  if (AllFinite(memory_.outputs(id))) plane_.Learn(id);
  order_walk_.Learn(id, parent);
  acquisition_.DropForecast(id);
}

double Tracker::Follow(const Plan& plan, Trust trust, Span span, Cell& cell) {
  if (trust >= Trust::kShortWalk) {
    const size_t steps = trust == Trust::kShortWalk ? tuning_.short_walk : tuning_.long_walk;
    return order_walk_.Walk(plan.parent.id, steps, cell);
  }
  // The plane knows nothing of walls, and would lead into them again and again.
  if (tuning_.plane_steps > 0 && plane_.holds() && field_.walls_are_rare() &&
      AllFinite(memory_.outputs(plan.parent.id))) {
    return plane_walk_.Walk(plan.parent.id, tuning_.plane_steps, cell);
  }
  if (!field_.Focus(memory_.cell(plan.parent.id), span)) return 0;
  const double repair_work_before = growth_.repair_work();
  Seek(plan, trust, /*hope=*/0, cell);
  // Where the models expect no gain, the best chance of one is where they know least.
  if (trust == Trust::kClimb && best_promise_ <= 0 && heeds_objectives() &&
      memory_.size() < tuning_.hope_until) {
    Seek(plan, trust, tuning_.hope, cell);
  }
  if (tuning_.heed_open_cells && !best_objectives_.empty()) {
    acquisition_.AddForecast(static_cast<CellId>(memory_.size()), best_objectives_);
  }
  return field_.work() + growth_.repair_work() - repair_work_before;
}

void Tracker::Seek(const Plan& plan, Trust trust, double hope, Cell& cell) {
  hope_ = hope;
  best_promise_ = -kInfinity;
  best_objectives_.clear();
  objectives_.clear();
  acquisition_.Reset();
  trial_ = cell;
  Consider(cell);
  for (size_t draw = 1; draw < tuning_.draws; ++draw) {
    if (growth_.Sprout(plan, trial_)) Consider(cell);
  }
  if (trust == Trust::kClimb) Climb(plan.parent.id, cell);
}

// Small random changes, on the scale of the neighbourhood, each kept if it promises more.
void Tracker::Climb(CellId parent, Cell& cell) {
  Moves& moves = growth_.moves();
  const size_t steps =
      std::min(tuning_.base_climb_steps + tuning_.climb_steps_per_axis * moves.free_axis_count(),
               tuning_.max_climb_steps);
  for (size_t step = 0; step < steps; ++step) {
    trial_ = cell;
    const double kind = random_.Uniform();
    if (kind < 0.1) {
      moves.Shift(trial_, memory_.cell(parent), cell, random_.Uniform() - 0.5);
    } else if (kind < 0.2) {
      moves.Exchange(trial_, {0, 0.5});
    } else {
      do {
        const size_t axis = moves.AnyAxis(trial_);
        const double draw = random_.Uniform();
        moves.Nudge(trial_, axis, 2 * draw * draw * field_.Radius(trial_, axis));
      } while (random_.Chance(0.4));
    }
    if (trial_ != cell && growth_.Admit(trial_, parent)) Consider(cell);
  }
}

// Swaps the trial into `cell` if it is the best so far.
void Tracker::Consider(Cell& cell) {
  const double promise = Promise(trial_);
  if (!(promise > best_promise_)) return;
  best_promise_ = promise;
  best_objectives_ = objectives_;
  cell.swap(trial_);
}

// Positive for a cell that should be feasible and advance the front. It stops short, and may be
// too high, once it is known not to beat the best.
double Tracker::Promise(CellView cell) {
  field_.Sniff(cell);
  if (!heeds_objectives()) return -field_.PredictViolation();
  field_.PredictObjectives(hope_, objectives_);
  const double margin = acquisition_.Margin(objectives_, best_promise_);
  return margin <= best_promise_ ? margin
                                 : Acquisition::Penalize(margin, field_.PredictViolation());
}

}  // namespace physarum::core::adaptive
