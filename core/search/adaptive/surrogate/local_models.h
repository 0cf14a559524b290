#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/search/adaptive/selection/scales.h"
#include "core/search/adaptive/surrogate/kriging.h"
#include "core/search/adaptive/surrogate/neighbour_pool.h"
#include "core/search/strategy.h"

namespace physarum::core::adaptive {

// Which cells the models are fitted to.
enum class Span {
  kClose,  // The nearest: fine detail.
  kWide,   // A thinning sample of many more: the lie of the land, past local optima.
};

// Predicts the outcomes of cells near a parent, from local models of the cells evaluated there.
class LocalModels {
 public:
  // Excesses flagged in `known` have a formula, and get no model. The rest must outlive it.
  LocalModels(const Knowledge& knowledge, std::vector<bool> known, const Scales& scales,
              const Tuning& tuning);

  void Remember(CellId id);

  // Whether fewer than one remembered cell in 50 is a wall.
  bool walls_are_rare() const { return 50 * walls_.size() < measured_.size(); }

  // Fits the models around a cell. Returns false if too little is known for that.
  bool Focus(CellView parent, Span span);

  // The root of the mean squared gap between the parent and its neighbours, in what the cell holds
  // at the axis.
  double Radius(CellView cell, size_t axis) const;

  // The predictions are for the cell last moved to.
  void MoveTo(CellView cell);
  void PredictObjectives(double optimism,
                         std::vector<double>& objectives);  // See Kriging for optimism.
  double PredictViolation();                                // Scaled.

  // Since the last Focus began, in the units of Allowance.
  double work() const { return work_; }

 private:
  std::vector<Kriging>& objective_models() { return objective_models_[static_cast<size_t>(span_)]; }
  bool IsMeasured(CellId id) const;
  void WeighCoordinates();
  void FindNeighbours(CellView parent);
  void FocusOnConstraints();
  void FocusOnWalls(CellView parent);
  template <typename ValueOf>
  void Fit(Kriging& model, const Neighbourhood& cells, ValueOf value_of);
  double Predict(Kriging& model, const std::vector<Change>& changes);
  void FindChanges(const Neighbourhood& cells, CellView cell, std::vector<Change>& changes) const;

  const SpatialMemory& memory_;
  const Variables& variables_;
  const std::vector<bool> known_;
  const Scales& scales_;
  const Tuning& tuning_;
  const size_t neighbour_count_;
  NeighbourPool measured_;  // Cells that have all their numbers.
  NeighbourPool walls_;     // Cells that failed, or were refused without numbers.
  // For each span, since what is signal close up is noise from afar.
  std::array<std::vector<Kriging>, 2> objective_models_;
  std::vector<Kriging> excess_models_;
  Kriging wall_model_;

  // The present focus.
  Span span_ = Span::kClose;
  std::vector<double> coordinate_weights_;
  std::vector<Neighbour> nearest_;
  Neighbourhood neighbours_;
  Neighbourhood neighbours_and_walls_;  // Empty if no wall is near.
  std::vector<size_t> modelled_excesses_;
  std::vector<Change> changes_;
  std::vector<Change> wall_changes_;
  double work_ = 0;
  std::vector<double> values_;  // Scratch space.
};

}  // namespace physarum::core::adaptive
