#pragma once

#include <cstddef>
#include <vector>

#include "core/search/adaptive/acquisition.h"
#include "core/search/adaptive/growth.h"
#include "core/search/adaptive/order_walk.h"
#include "core/search/adaptive/plane_walk.h"
#include "core/search/adaptive/scent_field.h"

namespace physarum::core::adaptive {

// How far a proposal trusts the scent.
enum class Trust {
  kNone,    // It is the move's first draw.
  kScreen,  // It is the most promising of several draws.
  kClimb,   // It goes on from there, uphill on the models.
  // The move is set aside for a walk on the models of a permutation:
  kShortWalk,
  kLongWalk,
  kCount,
};

// Follows the scent: looks near a parent for the cell with the best predicted gain.
class Tracker {
 public:
  // The arguments must outlive it.
  Tracker(const Knowledge& knowledge, const Plasmodium& plasmodium, Growth& growth,
          const Tuning& tuning, Random& random);

  // Replaces `cell`, the plan's first draw, with an admitted one that promises more. It will have
  // the next id in memory. Returns the work done.
  double Follow(const Plan& plan, Trust trust, Span span, Cell& cell);

  // `parent` may be kNoCell.
  void Learn(CellId id, CellId parent);

  bool walks_orders() const { return !order_walk_.empty(); }

 private:
  // Until something is feasible only constraints matter, and thresholds.
  bool heeds_objectives() const { return has_thresholds_ || !plasmodium_.frontier().empty(); }

  void Seek(const Plan& plan, Trust trust, double hope, Cell& cell);
  void Climb(CellId parent, Cell& cell);
  void Consider(Cell& cell);
  double Promise(CellView cell);

  const SpatialMemory& memory_;
  const bool has_thresholds_;
  const Plasmodium& plasmodium_;
  Growth& growth_;
  const Tuning& tuning_;
  Random& random_;
  ScentField field_;
  Plane plane_;
  PlaneWalk plane_walk_;
  Acquisition acquisition_;
  OrderWalk order_walk_;

  // The state of one Seek.
  double hope_ = 0;
  double best_promise_ = 0;
  std::vector<double> best_objectives_;
  Cell trial_;
  std::vector<double> objectives_;
};

}  // namespace physarum::core::adaptive
