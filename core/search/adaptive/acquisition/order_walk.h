#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "core/search/adaptive/acquisition/predicted_margin.h"
#include "core/search/adaptive/surrogate/online_ridge.h"
#include "core/search/adaptive/surrogate/order_features.h"
#include "core/search/adaptive/variation/variation.h"

namespace physarum::core::adaptive {

// Searches permutations on linear models of what a rearrangement does to each output. There is one
// model for each Aspect of each permutation, and the walks go to the one that predicts best.
class OrderWalk {
 public:
  // The arguments must outlive it.
  OrderWalk(const Knowledge& knowledge, const Population& population, Variation& variation,
            PredictedMargin& margin, const Tuning& tuning, Random& random);

  // Whether there is no permutation small enough to model.
  bool empty() const { return models_.empty(); }

  // `parent` may be kNoCell.
  void Learn(CellId id, CellId parent);

  // Takes up to `steps` from the parent, each the most promising of many moves. If it gets
  // anywhere it replaces `cell`, which will have the next id in memory. Returns the work done.
  double Walk(CellId parent, size_t steps, Cell& cell);

 private:
  struct Model {
    const Ordering& ordering;
    OrderFeatures features;
    OnlineRidge ridge;
  };

  struct Position {
    Cell cell;
    std::vector<double> outputs;  // Objectives, then excesses.
  };

  static std::vector<Model> MakeModels(const Knowledge& knowledge, const Tuning& tuning);
  void Fit(Model& model, CellId from, CellId to, bool is_fair_test);
  size_t ChooseModel();
  void Consider(Model& model, CellId parent);

  const SpatialMemory& memory_;
  const size_t objective_count_;
  const Population& population_;
  Variation& variation_;
  PredictedMargin& margin_;
  const Tuning& tuning_;
  Random& random_;
  std::vector<Model> models_;
  std::vector<std::pair<CellId, size_t>> open_;  // With the model that led to each.
  CellId last_measured_ = kNoCell;

  // The state of one Walk.
  Position here_;
  Position trial_;
  Position best_;
  double best_promise_ = 0;
  size_t features_read_ = 0;
};

}  // namespace physarum::core::adaptive
