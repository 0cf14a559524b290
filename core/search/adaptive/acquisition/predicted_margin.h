#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/search/adaptive/selection/point_set.h"
#include "core/search/adaptive/selection/population.h"

namespace physarum::core::adaptive {

// Says how much a cell promises, from its predicted objectives. Predictions for cells that are
// still open count as members of the front, so that a batch spreads.
class PredictedMargin {
 public:
  // The population must outlive it.
  PredictedMargin(const Population& population, size_t objective_count)
      : population_(population), rivals_(objective_count) {}

  void AddForecast(CellId id, const std::vector<double>& objectives);
  void DropForecast(CellId id);

  // Call it before a run of comparisons, since the front and its scales may have changed.
  void Reset();

  // Positive for a cell that should advance the front within the thresholds. It stops short, and
  // may be too high, once it is known not to beat `best`.
  double Margin(Point objectives, double best);

  // A cell that should be infeasible ranks below any that should advance the front.
  static double Penalize(double margin, double violation) {
    return violation > 0 ? std::min(margin, 0.0) - violation : margin;
  }

 private:
  struct Forecast {
    CellId id;
    std::vector<double> objectives;
  };

  double MarginOverRivals(double best);

  const Population& population_;
  std::vector<Forecast> forecasts_;
  PointSet rivals_;  // The forecasts, and the members of the front that have limited a margin.
  std::vector<double> point_;
};

}  // namespace physarum::core::adaptive
