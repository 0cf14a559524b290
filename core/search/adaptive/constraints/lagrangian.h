#pragma once

#include <cstddef>
#include <vector>

#include "core/search/adaptive/constraints/linear_state.h"

namespace physarum::core::adaptive {

// A price for each row, such that one set of costs is least where the rows nearly hold. They
// approach the duals of the linear relaxation, by Barahona and Anbil's volume algorithm. Any prices
// give a true bound, so it can be stopped at any time.
class Lagrangian {
 public:
  // `cost_unit` is a typical cost.
  Lagrangian(size_t row_count, double cost_unit);

  // Always for the same program and costs. Reads about `entries`, and none once it has settled.
  void Improve(LinearState& state, const std::vector<double>& costs, size_t entries);

  // Positive where a row's max binds, and negative where its min does.
  const std::vector<double>& prices() const { return prices_; }

  // Sets each unknown's cost with its rows' prices added, and returns the least that a feasible
  // cell can cost.
  double Bound(LinearState& state, const std::vector<double>& costs,
               std::vector<double>& reduced_costs) const;

 private:
  void Iterate(LinearState& state, const std::vector<double>& costs);

  std::vector<double> prices_;
  std::vector<double> mean_sums_;  // Of each row, over recent relaxed solutions.
  double bound_ = 0;
  double step_;
  double least_step_;
  size_t iterations_ = 0;
  size_t failures_in_a_row_ = 0;
};

}  // namespace physarum::core::adaptive
