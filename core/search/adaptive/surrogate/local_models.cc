#include "core/search/adaptive/surrogate/local_models.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/search/adaptive/numeric/lanes.h"

namespace physarum::core::adaptive {
namespace {

constexpr size_t kFewestCells = 4;

// A model learns from each of its first fits, and later from one in a few.
constexpr size_t kEagerFits = 60;
constexpr size_t kFitsPerLesson = 4;

// Rough times in microseconds.
constexpr double kWorkPerPairAndAxis = 1.5e-4;
constexpr double kWorkPerPrediction = 0.2;
constexpr double kWorkPerLowerBound = 1;
constexpr double kWorkPerChange = 0.03;
constexpr double kWorkPerComparedAxis = 0.004;

size_t PoolCapacity(const Variables& variables, const Tuning& tuning) {
  return std::clamp<size_t>(32 * tuning.pool_capacity / variables.coordinate_count(), 256,
                            tuning.pool_capacity);
}

size_t NeighbourCount(const Variables& variables, const Tuning& tuning) {
  return std::min(RoundUpToLanes(tuning.base_neighbours +
                                 tuning.neighbours_per_axis * variables.coordinate_count()),
                  tuning.max_neighbours);
}

}  // namespace

LocalModels::LocalModels(const Knowledge& knowledge, std::vector<bool> known, const Scales& scales,
                         const Tuning& tuning)
    : memory_(knowledge.memory),
      variables_(knowledge.variables),
      known_(std::move(known)),
      scales_(scales),
      tuning_(tuning),
      neighbour_count_(NeighbourCount(variables_, tuning)),
      measured_(memory_, variables_, PoolCapacity(variables_, tuning)),
      walls_(memory_, variables_, PoolCapacity(variables_, tuning)),
      objective_models_{std::vector(knowledge.space.objective_count, Kriging(tuning))},
      excess_models_(knowledge.space.excess_count, Kriging(tuning)),
      wall_model_(tuning),
      coordinate_weights_(variables_.coordinate_count(), 1) {}

bool LocalModels::IsMeasured(CellId id) const {
  return scales_.outliers().AreSound(memory_.outputs(id));
}

void LocalModels::Remember(CellId id) {
  if (IsMeasured(id)) return measured_.Add(id);
  // A cell that a formula ruled out says nothing about where evaluations fail.
  for (size_t i = 0; i < known_.size(); ++i) {
    if (known_[i] && memory_.excesses(id)[i] > 0) return;
  }
  walls_.Add(id);
}

bool LocalModels::Focus(CellView parent, Span span) {
  if (measured_.size() < kFewestCells) return false;
  work_ = 0;
  span_ = measured_.size() > neighbour_count_ ? span : Span::kClose;
  // The wide models start from what the close ones learned while the two spans were the same.
  if (objective_models().empty()) objective_models() = objective_models_[0];
  FindNeighbours(parent);
  for (size_t i = 0; i < objective_models().size(); ++i) {
    Fit(objective_models()[i], neighbours_, [&](CellId id) { return memory_.objectives(id)[i]; });
  }
  FocusOnConstraints();
  FocusOnWalls(parent);
  return true;
}

// Halfway, on a logarithmic scale, between equal weights and the objectives' mean relevance.
void LocalModels::WeighCoordinates() {
  if (objective_models()[0].fit_count() == 0) return;
  std::ranges::fill(coordinate_weights_, 0);
  for (const Kriging& model : objective_models()) {
    double sum = 0;
    for (size_t i = 0; i < variables_.coordinate_count(); ++i) sum += model.relevance(i);
    for (size_t i = 0; i < variables_.coordinate_count(); ++i) {
      coordinate_weights_[i] += model.relevance(i) / sum;
    }
  }
  for (double& weight : coordinate_weights_) weight = std::sqrt(weight);
}

void LocalModels::FindNeighbours(CellView parent) {
  WeighCoordinates();
  const size_t count = std::min(neighbour_count_, measured_.size());
  measured_.FindNearest(parent, coordinate_weights_,
                        count * (span_ == Span::kWide ? tuning_.wide_factor : 1), nearest_);
  const size_t spare = nearest_.size() - count;
  neighbours_.ids.clear();
  for (size_t i = 0; i < count; ++i) {
    nearest_[i] = nearest_[i + spare * i * i * i / (count * count * count)];
    neighbours_.ids.push_back(nearest_[i].id);
  }
  nearest_.resize(count);
  LayOut(memory_, variables_, neighbours_);
}

template <typename ValueOf>
void LocalModels::Fit(Kriging& model, const Neighbourhood& cells, ValueOf value_of) {
  values_.clear();
  for (const CellId id : cells.ids) values_.push_back(value_of(id));
  model.Fit(cells, values_);
  const bool learn = model.fit_count() <= kEagerFits || model.fit_count() % kFitsPerLesson == 0;
  if (learn) model.Learn();
  const double size = cells.size();
  work_ += kWorkPerPairAndAxis * (learn ? 3 : 1) * size * size *
           (cells.varied_coordinates.size() + size / 2);
}

// Only the constraints that are most often broken here get a model.
void LocalModels::FocusOnConstraints() {
  for (const size_t i : modelled_excesses_) excess_models_[i].ReleaseFit();
  modelled_excesses_ = MostBroken(memory_, neighbours_.ids, known_, tuning_.modelled_constraints);
  for (const size_t excess : modelled_excesses_) {
    Fit(excess_models_[excess], neighbours_,
        [&](CellId id) { return memory_.excesses(id)[excess]; });
  }
}

// Walls are modelled as one more constraint: 1 on a wall, and -1 elsewhere.
void LocalModels::FocusOnWalls(CellView parent) {
  neighbours_and_walls_.ids.clear();
  std::vector<Neighbour> both;
  walls_.FindNearest(parent, coordinate_weights_, neighbour_count_ / 2, both);
  if (both.empty()) return;
  if (nearest_.size() == neighbour_count_ && both.front() > nearest_.back()) return;
  both.insert(both.end(), nearest_.begin(), nearest_.end());
  std::ranges::sort(both);
  both.resize(std::min(both.size(), neighbour_count_));
  for (const Neighbour& neighbour : both) neighbours_and_walls_.ids.push_back(neighbour.id);
  LayOut(memory_, variables_, neighbours_and_walls_);
  Fit(wall_model_, neighbours_and_walls_, [&](CellId id) { return IsMeasured(id) ? -1 : 1; });
}

double LocalModels::Radius(CellView cell, size_t axis) const {
  if (cell[axis] == kInactive) return 0;
  return std::sqrt(neighbours_.spreads[variables_.CoordinateAt(cell, axis)]);
}

void LocalModels::FindChanges(const Neighbourhood& cells, CellView cell,
                              std::vector<Change>& changes) const {
  if (!cells.ids.empty()) variables_.FindChanges(memory_.cell(cells.ids[0]), cell, changes);
}

void LocalModels::MoveTo(CellView cell) {
  work_ += kWorkPerComparedAxis * cell.size();
  FindChanges(neighbours_, cell, changes_);
  FindChanges(neighbours_and_walls_, cell, wall_changes_);
}

double LocalModels::Predict(Kriging& model, const std::vector<Change>& changes) {
  work_ += kWorkPerPrediction + kWorkPerChange * changes.size();
  return model.Predict(changes);
}

void LocalModels::PredictObjectives(double optimism, std::vector<double>& objectives) {
  objectives.clear();
  for (Kriging& model : objective_models()) {
    if (optimism > 0) work_ += kWorkPerLowerBound;
    objectives.push_back(optimism > 0 ? model.PredictLowerBound(changes_, optimism)
                                      : Predict(model, changes_));
  }
}

double LocalModels::PredictViolation() {
  double violation = 0;
  for (const size_t i : modelled_excesses_) {
    violation += std::max(Predict(excess_models_[i], changes_), 0.0) * scales_.excess_weight(i);
  }
  if (!neighbours_and_walls_.ids.empty()) {
    violation += std::max(Predict(wall_model_, wall_changes_), 0.0);
  }
  return violation;
}

}  // namespace physarum::core::adaptive
