#pragma once

#include <cstddef>
#include <vector>

#include "core/search/adaptive/acquisition/linear_walk.h"
#include "core/search/adaptive/acquisition/order_walk.h"
#include "core/search/adaptive/acquisition/predicted_margin.h"
#include "core/search/adaptive/surrogate/local_models.h"
#include "core/search/adaptive/variation/variation.h"

namespace physarum::core::adaptive {

// How far a proposal trusts the local models.
enum class Trust {
  kNone,    // It is the move's first draw.
  kScreen,  // It is the most promising of several draws.
  kClimb,   // It goes on from there, uphill on the models.
  // The move is set aside for a walk on the models of a permutation:
  kShortWalk,
  kLongWalk,
  kCount,
};

// Looks near a parent for the cell with the best predicted gain.
class LocalOptimizer {
 public:
  // The arguments must outlive it.
  LocalOptimizer(const Knowledge& knowledge, const Population& population, Variation& variation,
                 const Tuning& tuning, Random& random);

  // Replaces `cell`, the plan's first draw, with an admitted one that promises more. It will have
  // the next id in memory. Returns the work done.
  double Improve(const Plan& plan, Trust trust, Span span, Cell& cell);

  // `parent` may be kNoCell.
  void Learn(CellId id, CellId parent);

  bool walks_orders() const { return !order_walk_.empty(); }

  // Whether the linear model is exact. It knows nothing of walls, and would lead into them again
  // and again, so they must be rare. Nor does it see excesses that are folded.
  bool is_linear() const {
    return tuning_.linear_walk_steps > 0 && linear_model_.holds() && models_.walls_are_rare() &&
           !variation_.are_excesses_folded();
  }

 private:
  // Until something is feasible only constraints matter, and thresholds.
  bool heeds_objectives() const { return has_thresholds_ || !population_.front().empty(); }

  void Seek(const Plan& plan, Trust trust, double optimism, Cell& cell);
  void Climb(CellId parent, Cell& cell);
  void Consider(Cell& cell);
  double Promise(CellView cell);

  const SpatialMemory& memory_;
  const bool has_thresholds_;
  const Population& population_;
  Variation& variation_;
  const Tuning& tuning_;
  Random& random_;
  LocalModels models_;
  LinearModel linear_model_;
  LinearWalk linear_walk_;
  PredictedMargin margin_;
  OrderWalk order_walk_;

  // The state of one Seek.
  double optimism_ = 0;
  double best_promise_ = 0;
  std::vector<double> best_objectives_;
  Cell trial_;
  std::vector<double> objectives_;
};

}  // namespace physarum::core::adaptive
