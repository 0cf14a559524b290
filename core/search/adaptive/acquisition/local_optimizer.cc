#include "core/search/adaptive/acquisition/local_optimizer.h"

#include <algorithm>

namespace physarum::core::adaptive {

LocalOptimizer::LocalOptimizer(const Knowledge& knowledge, const Population& population,
                               Variation& variation, const Tuning& tuning, Random& random)
    : memory_(knowledge.memory),
      has_thresholds_(!knowledge.space.thresholds.empty()),
      population_(population),
      variation_(variation),
      tuning_(tuning),
      random_(random),
      models_(knowledge, variation.KnownExcesses(), population.scales(), tuning),
      linear_model_(knowledge),
      linear_walk_(knowledge, linear_model_, population, variation, random),
      margin_(population, knowledge.space.objective_count),
      order_walk_(knowledge, population, variation, margin_, tuning, random) {}

void LocalOptimizer::Learn(CellId id, CellId parent) {
  models_.Remember(id);
  if (population_.scales().outliers().AreSound(memory_.outputs(id))) linear_model_.Learn(id);
  order_walk_.Learn(id, parent);
  margin_.DropForecast(id);
}

double LocalOptimizer::Improve(const Plan& plan, Trust trust, Span span, Cell& cell) {
  if (trust >= Trust::kShortWalk) {
    const size_t steps = trust == Trust::kShortWalk ? tuning_.short_walk : tuning_.long_walk;
    return order_walk_.Walk(plan.parent.id, steps, cell);
  }
  if (is_linear() && AllFinite(memory_.outputs(plan.parent.id))) {
    return linear_walk_.Walk(plan.parent.id, tuning_.linear_walk_steps, cell);
  }
  if (!models_.Focus(memory_.cell(plan.parent.id), span)) return 0;
  const double repair_work_before = variation_.repair_work();
  Seek(plan, trust, /*optimism=*/0, cell);
  // Where the models expect no gain, the best chance of one is where they know least.
  if (trust == Trust::kClimb && best_promise_ <= 0 && heeds_objectives() &&
      memory_.size() < tuning_.optimism_until) {
    Seek(plan, trust, tuning_.optimism, cell);
  }
  if (tuning_.heed_open_cells && !best_objectives_.empty()) {
    margin_.AddForecast(static_cast<CellId>(memory_.size()), best_objectives_);
  }
  return models_.work() + variation_.repair_work() - repair_work_before;
}

void LocalOptimizer::Seek(const Plan& plan, Trust trust, double optimism, Cell& cell) {
  optimism_ = optimism;
  best_promise_ = -kInfinity;
  best_objectives_.clear();
  objectives_.clear();
  margin_.Reset();
  trial_ = cell;
  Consider(cell);
  for (size_t draw = 1; draw < tuning_.draws; ++draw) {
    if (variation_.Vary(plan, trial_)) Consider(cell);
  }
  if (trust == Trust::kClimb) Climb(plan.parent.id, cell);
}

// Small random changes, on the scale of the neighbourhood, each kept if it promises more.
void LocalOptimizer::Climb(CellId parent, Cell& cell) {
  Moves& moves = variation_.moves();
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
        moves.Nudge(trial_, axis, 2 * draw * draw * models_.Radius(trial_, axis));
      } while (random_.Chance(0.4));
    }
    if (trial_ != cell && variation_.Admit(trial_, parent)) Consider(cell);
  }
}

// Swaps the trial into `cell` if it is the best so far.
void LocalOptimizer::Consider(Cell& cell) {
  const double promise = Promise(trial_);
  if (!(promise > best_promise_)) return;
  best_promise_ = promise;
  best_objectives_ = objectives_;
  cell.swap(trial_);
}

// Positive for a cell that should be feasible and advance the front. It stops short, and may be
// too high, once it is known not to beat the best.
double LocalOptimizer::Promise(CellView cell) {
  models_.MoveTo(cell);
  if (!heeds_objectives()) return -models_.PredictViolation();
  models_.PredictObjectives(optimism_, objectives_);
  const double margin = margin_.Margin(objectives_, best_promise_);
  return margin <= best_promise_ ? margin
                                 : PredictedMargin::Penalize(margin, models_.PredictViolation());
}

}  // namespace physarum::core::adaptive
