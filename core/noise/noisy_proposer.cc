#include "core/noise/noisy_proposer.h"

#include <algorithm>
#include <cmath>

#include "core/pareto/points.h"
#include "core/search/portable_math.h"

namespace physarum::core {
namespace {

constexpr size_t kMeasurementsBeforeAModel = 12;
// Of every ten turns. Repeats tell noise from roughness, and expose lucky draws. The search's own
// cells keep a wrong model from going unnoticed.
constexpr bool IsTurnToRepeat(uint64_t turn) { return turn % 5 == 0; }
constexpr bool IsTurnOfTheSearch(uint64_t turn) { return turn % 10 == 3; }

constexpr size_t kRays = 48;
constexpr size_t kDraws = 16;
constexpr int kStarts = 40;
constexpr int kClimbingSteps = 120;
constexpr double kReferenceMargin = 0.1;  // Of the front's range.
// A front is settled when no measurement would gain this share of its hypervolume.
constexpr double kNegligibleGain = 1e-5;

double DrawNormal(Random& random) {
  while (true) {
    const double x = 2 * random.Uniform() - 1;
    const double y = 2 * random.Uniform() - 1;
    const double square = x * x + y * y;
    if (square < 1 && square > 1e-100) return x * std::sqrt(-2 * Log(square) / square);
  }
}

}  // namespace

NoisyProposer::NoisyProposer(const Problem& problem, const SearchSpace& space,
                             const SpatialMemory& memory, Role role, uint64_t seed)
    : problem_(problem),
      thresholds_(space.thresholds),
      memory_(memory),
      role_(role),
      estimator_(problem),
      formulas_(problem),
      random_(Random::Scramble(seed + 1)) {}

std::optional<Cell> NoisyProposer::Propose(const std::vector<Cell>& pending, bool is_search_done) {
  if (!is_search_done) {
    if (role_ == Role::kWaits || estimator_.measurement_count() < kMeasurementsBeforeAModel) {
      return std::nullopt;
    }
    ++turns_;
    if (!IsTurnToRepeat(turns_) && (role_ != Role::kLeads || IsTurnOfTheSearch(turns_))) {
      return std::nullopt;
    }
  }
  Prepare(pending);
  if (estimator_.estimates().empty()) return std::nullopt;
  Option best = is_search_done || IsTurnToRepeat(turns_) ? Option() : BestNewCell();
  if (best.worth == 0) best = BestRepeat(/*only_on_the_front=*/!is_search_done);
  // With no repeat at all, noise could pass for the cells' own differences.
  const bool has_repeats = estimator_.measurement_count() >= estimator_.estimates().size() + 5;
  const double least = is_search_done && has_repeats ? kNegligibleGain : 0;
  return best.worth > least ? std::optional(std::move(best.cell)) : std::nullopt;
}

void NoisyProposer::Prepare(const std::vector<Cell>& pending) {
  pending_ = pending;
  estimator_.Update(pending);
  if (estimator_.estimates().empty()) return;
  PlaceReference();
  front_reach_.assign(kRays, -1);
  for (const size_t member : estimator_.front()) {
    problem_.ToOutcome(estimator_.estimates()[member].evaluation, outcome_);
    for (size_t ray = 0; ray < kRays; ++ray) {
      front_reach_[ray] = std::max(front_reach_[ray], Reach(outcome_.objectives, ray));
    }
  }
  draws_.assign(kDraws, std::vector<double>(problem_.outputs().size()));
  for (size_t i = 0; i < kDraws; ++i) {
    for (size_t k = 0; k < draws_[i].size(); ++k) {
      draws_[i][k] = i % 2 == 0 ? DrawNormal(random_) : -draws_[i - 1][k];
    }
  }
}

void NoisyProposer::PlaceReference() {
  const size_t objectives = problem_.space().objective_count;
  Points all(objectives);
  Points front(objectives);
  for (const Estimator::Estimate& estimate : estimator_.estimates()) {
    problem_.ToOutcome(estimate.evaluation, outcome_);
    all.Add(outcome_.objectives);
  }
  for (const size_t member : estimator_.front()) front.Add(all[member]);
  const Extent whole = ExtentOf(all);
  const Extent near = front.empty() ? whole : ExtentOf(front);
  reference_.resize(objectives);
  std::vector<double> spans(objectives);
  for (size_t j = 0; j < objectives; ++j) {
    // A young front may be one point, and must have room to spread.
    const double range =
        std::max({near.worst[j] - near.best[j], (whole.worst[j] - whole.best[j]) / 4, 1e-100});
    reference_[j] = near.worst[j] + kReferenceMargin * range;
    if (j < thresholds_.size()) {
      reference_[j] = std::min(reference_[j],
                               std::max(thresholds_[j], near.best[j] + kReferenceMargin * range));
    }
    spans[j] = reference_[j] - near.best[j];
  }
  rays_.assign(kRays, std::vector<double>(objectives));
  for (std::vector<double>& ray : rays_) {
    double squares = 0;
    for (double& step : ray) {
      step = std::abs(DrawNormal(random_)) + 1e-3;
      squares += step * step;
    }
    for (size_t j = 0; j < objectives; ++j) ray[j] = std::sqrt(squares) / (ray[j] * spans[j]);
  }
}

// Beyond the reference point it is negative, and still leads towards it.
double NoisyProposer::Reach(Point objectives, size_t ray) const {
  double length = INFINITY;
  for (size_t j = 0; j < objectives.size(); ++j) {
    length = std::min(length, (reference_[j] - objectives[j]) * rays_[ray][j]);
  }
  if (length <= 0) return 0.01 * length / (1 - length);
  double power = 1;
  for (size_t j = 0; j < objectives.size(); ++j) power *= length;
  return power;
}

double NoisyProposer::WorthOf(const Cell& cell) {
  Evaluation expected{.cell = cell};
  formulas_.Evaluate(expected);
  if (expected.status != EvaluationStatus::kOk) return 0;
  const std::vector<double> deviations = estimator_.Predict(expected);
  // How far one more measurement can move each belief, which is less the better it is known.
  std::vector<double> moves(deviations.size());
  for (size_t k = 0; k < moves.size(); ++k) {
    const double noise = estimator_.NoiseDeviationOf(k);
    const double variance = deviations[k] * deviations[k];
    if (variance > 0) moves[k] = variance / std::sqrt(variance + noise * noise);
  }
  sample_ = expected;
  double gain = 0;
  for (const std::vector<double>& draw : draws_) {
    for (size_t k = 0; k < draw.size(); ++k)
      sample_.outputs[k] = expected.outputs[k] + moves[k] * draw[k];
    if (!problem_.Admits(sample_.outputs)) continue;
    problem_.ToOutcome(sample_, outcome_);
    for (size_t ray = 0; ray < kRays; ++ray) {
      gain += std::max(Reach(outcome_.objectives, ray) - front_reach_[ray], 0.0);
    }
  }
  return gain / (kDraws * kRays) * estimator_.ChanceOfOutputs(cell);
}

void NoisyProposer::Consider(const Cell& cell, Option& best) {
  if (const double worth = WorthOf(cell); worth > best.worth) best = {cell, worth};
}

NoisyProposer::Option NoisyProposer::BestRepeat(bool only_on_the_front) {
  Option best;
  const std::vector<Estimator::Estimate>& estimates = estimator_.estimates();
  for (size_t i = 0; i < estimates.size(); ++i) {
    if (only_on_the_front && !std::ranges::binary_search(estimator_.front(), i)) continue;
    const Cell& cell = estimates[i].evaluation.cell;
    if (std::ranges::count(pending_, cell) == 0) Consider(cell, best);
  }
  return best;
}

NoisyProposer::Option NoisyProposer::BestNewCell() {
  const std::vector<Estimator::Estimate>& estimates = estimator_.estimates();
  const std::vector<size_t>& front = estimator_.front();
  Option best;
  Cell cell(problem_.variables().size());
  for (int step = 0; step < kStarts + kClimbingSteps; ++step) {
    if (step >= kStarts && best.worth > 0) {
      Mutate(cell = best.cell);
    } else if (step % 5 == 0) {
      estimator_.variables().Sample(cell, random_);
    } else {
      const size_t parent =
          front.empty() ? random_.Below(estimates.size()) : front[random_.Below(front.size())];
      Mutate(cell = estimates[parent].evaluation.cell);
    }
    if (!memory_.Contains(cell)) Consider(cell, best);
  }
  return best;
}

void NoisyProposer::Mutate(Cell& cell) {
  const Variables& variables = estimator_.variables();
  do {
    const size_t axis = random_.Below(cell.size());
    if (cell[axis] == kInactive) continue;
    const double scale = random_.Uniform();
    variables.at(axis).Nudge(cell, axis, 0.02 + 0.7 * scale * scale, random_);
  } while (random_.Chance(0.4));
  variables.ApplyConditions(cell, random_);
}

}  // namespace physarum::core
