#include "core/search/adaptive/constraints/lagrangian.h"

#include <algorithm>
#include <cmath>

namespace physarum::core::adaptive {
namespace {

constexpr size_t kMostPricingIterations = 2000;
constexpr double kLeastPriceStep = 1e-3;  // Of a typical cost.
constexpr double kNewSumShare = 0.1;
constexpr size_t kFailuresBeforeShortening = 6;

// `sums` may be null, or else is given each row's sum at the relaxed solution.
double Relax(LinearState& state, const std::vector<double>& costs,
             const std::vector<double>& prices, std::vector<double>& reduced_costs,
             std::vector<double>* sums) {
  double bound = 0;
  for (size_t i = 0; i < prices.size(); ++i) {
    if (prices[i] == 0) continue;
    bound -= prices[i] * (prices[i] > 0 ? state.rows()[i].max : state.rows()[i].min);
  }
  reduced_costs.resize(costs.size());
  for (size_t unknown = 0; unknown < costs.size(); ++unknown) {
    double cost = costs[unknown];
    for (const auto& [row, coefficient] : state.column(unknown)) cost += prices[row] * coefficient;
    reduced_costs[unknown] = cost;
    if (cost >= 0) continue;
    const auto max = static_cast<double>(state.program().unknowns[unknown].max);
    bound += cost * max;
    if (sums == nullptr) continue;
    for (const auto& [row, coefficient] : state.column(unknown)) (*sums)[row] += coefficient * max;
  }
  state.AddWork(state.entry_count() + 2 * costs.size() + 8 * prices.size());
  return bound;
}

// How far a row's sum lies beyond the bound that its price is for, in its own units.
double Slope(const LinearState::Row& row, double price, double sum) {
  return row.per_unit * (price > 0 || (price == 0 && sum > row.max) ? sum - row.max
                         : price < 0 || sum < row.min               ? sum - row.min
                                                                    : 0);
}

}  // namespace

Lagrangian::Lagrangian(size_t row_count, double cost_unit)
    : prices_(row_count), step_(cost_unit), least_step_(kLeastPriceStep * cost_unit) {}

double Lagrangian::Bound(LinearState& state, const std::vector<double>& costs,
                         std::vector<double>& reduced_costs) const {
  return Relax(state, costs, prices_, reduced_costs, nullptr);
}

void Lagrangian::Improve(LinearState& state, const std::vector<double>& costs, size_t entries) {
  const size_t end = std::min(iterations_ + 2 + entries / (state.entry_count() + costs.size()),
                              kMostPricingIterations);
  for (; iterations_ < end && step_ > least_step_; ++iterations_) Iterate(state, costs);
}

void Lagrangian::Iterate(LinearState& state, const std::vector<double>& costs) {
  const std::vector<LinearState::Row>& rows = state.rows();
  std::vector<double> sums(rows.size());
  std::vector<double> reduced_costs;
  if (iterations_ == 0) {
    bound_ = Relax(state, costs, prices_, reduced_costs, &sums);
    mean_sums_ = std::move(sums);
    return;
  }
  std::vector<double> slopes(rows.size());
  double squared_length = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    slopes[i] = Slope(rows[i], prices_[i], mean_sums_[i]);
    squared_length += slopes[i] * slopes[i];
  }
  const double stride = std::isnormal(squared_length) ? step_ / std::sqrt(squared_length) : 0;
  std::vector<double> trial = prices_;
  for (size_t i = 0; i < rows.size(); ++i) {
    trial[i] += stride * slopes[i] * rows[i].per_unit;
    if (std::isinf(trial[i] > 0 ? rows[i].max : rows[i].min)) trial[i] = 0;
  }
  const double bound = Relax(state, costs, trial, reduced_costs, &sums);
  double agreement = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    agreement += slopes[i] * Slope(rows[i], trial[i], sums[i]);
    mean_sums_[i] += std::max(kNewSumShare, 1.0 / (1 + iterations_)) * (sums[i] - mean_sums_[i]);
  }
  if (bound > bound_ && std::isfinite(bound)) {
    bound_ = bound;
    prices_ = std::move(trial);
    failures_in_a_row_ = 0;
    if (agreement > 0) step_ *= 1.3;
  } else if (++failures_in_a_row_ % kFailuresBeforeShortening == 0) {
    step_ *= 0.7;
  }
}

}  // namespace physarum::core::adaptive
