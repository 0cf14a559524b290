#include "core/search/adaptive/acquisition/linear_walk.h"

#include <algorithm>
#include <utility>

#include "core/search/portable_math.h"

namespace physarum::core::adaptive {
namespace {

// Rounding in the coefficients must neither break a constraint nor make a tie look like a gain.
constexpr double kRounding = 1e-9;

constexpr size_t kLargestTournament = 64;

// Rough times in microseconds.
constexpr double kWorkPerDraw = 0.02;
constexpr double kWorkPerMember = 0.0005;

}  // namespace

LinearWalk::LinearWalk(const Knowledge& knowledge, const LinearModel& linear_model,
                       const Population& population, Variation& variation, Random& random)
    : memory_(knowledge.memory),
      objective_count_(knowledge.space.objective_count),
      linear_model_(linear_model),
      population_(population),
      variation_(variation),
      random_(random) {}

double LinearWalk::Walk(CellId parent, size_t steps, Cell& cell) {
  const Scales& scales = population_.scales();
  const PointSet& front = population_.front().points();
  position_.assign(memory_.cell(parent).begin(), memory_.cell(parent).end());
  outputs_.assign(memory_.outputs(parent).begin(), memory_.outputs(parent).end());
  weights_.resize(outputs_.size());
  for (size_t i = 0; i < weights_.size(); ++i) {
    weights_[i] = i < objective_count_ ? -Log(1 - random_.Uniform()) * scales.objective_weight(i)
                                       : scales.excess_weight(i - objective_count_);
  }
  const Point objectives = Point(outputs_).first(objective_count_);
  const Point excesses = Point(outputs_).subspan(objective_count_);

  // A large tournament is greedy, and a small one strays.
  const size_t tournament =
      2 + random_.Below(std::min(position_.size() / 2 + 1, kLargestTournament));
  double best_margin = kRounding;
  size_t last_axis = position_.size();
  bool feasible = scales.Violation(excesses) < kRounding;
  for (size_t i = 0; i < steps; ++i) {
    const std::optional<Step> step = ChooseStep(tournament, last_axis, feasible);
    if (!step) continue;
    last_axis = step->axis;
    linear_model_.AddChange(last_axis, std::exchange(position_[last_axis], step->index),
                            step->index, absl::MakeSpan(outputs_));
    feasible = scales.Violation(excesses) < kRounding;
    if (!feasible || scales.Shortfall(objectives) > 0) continue;
    scales.Project(objectives, point_);
    const double margin = front.ClosestRival(point_).margin;
    if (margin <= best_margin) continue;
    trial_ = position_;
    if (!variation_.Admit(trial_, parent)) continue;
    best_margin = margin;
    cell.swap(trial_);
  }
  return steps * (kWorkPerDraw * tournament + kWorkPerMember * front.size());
}

std::optional<LinearWalk::Step> LinearWalk::ChooseStep(size_t tournament, size_t last_axis,
                                                       bool feasible) {
  Moves& moves = variation_.moves();
  std::optional<Step> best;
  double best_worth = -kInfinity;
  for (size_t draw = 0; draw < tournament; ++draw) {
    const size_t axis = moves.AnyAxis(position_);
    if (axis == last_axis) continue;
    const int64_t from = position_[axis];
    moves.Probe(position_, axis, Reach());
    const int64_t to = std::exchange(position_[axis], from);
    effects_.assign(outputs_.size(), 0);
    linear_model_.AddChange(axis, from, to, absl::MakeSpan(effects_));
    const double worth = Worth(feasible);
    if (worth > best_worth) {
      best_worth = worth;
      best = {axis, to};
    }
  }
  return best;
}

// Of the step whose effects are at hand.
double LinearWalk::Worth(bool feasible) const {
  double gain = 0;
  for (size_t i = 0; i < objective_count_; ++i) gain -= weights_[i] * effects_[i];
  double room_taken = 0;
  double relief = 0;
  for (size_t i = objective_count_; i < effects_.size(); ++i) {
    const double effect = weights_[i] * effects_[i];
    const double excess = weights_[i] * outputs_[i];
    room_taken += std::max(effect, 0.0);
    relief -= excess > kRounding ? effect : std::max(excess + effect, 0.0);
  }
  if (feasible) return gain > 0 ? gain / (room_taken + kRounding) : gain;
  return relief > kRounding ? gain / relief : -kInfinity;
}

}  // namespace physarum::core::adaptive
