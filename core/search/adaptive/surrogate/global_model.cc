#include "core/search/adaptive/surrogate/global_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace physarum::core::adaptive {
namespace {

constexpr double kLeastNugget = 1e-10;  // Keeps the matrix definite in double precision.
constexpr double kMostWidths = 7;       // That a parameter may stray from its prior's centre.

constexpr size_t kFirstSteps = 20;
constexpr double kStepLength = 0.2;

// About a microsecond's worth: of terms in the kernel, and of products in a factorisation.
constexpr double kTermsPerUnitOfWork = 1600;
constexpr double kProductsPerUnitOfWork = 6500;
constexpr double kTermsBesideFeatures = 8;

}  // namespace

GlobalModel::GlobalModel(const Features& features, const Tuning& tuning)
    : features_(features),
      tuning_(tuning),
      // Distances grow with the number of variables, and so should length scales.
      overall_weight_(Log(5.0 / features.variable_count()), 1),
      variable_weights_(features.variable_count(), {0, 1.2}),
      additive_(-0.5, 2),
      sharpness_(1, 1),
      kinks_(-4, 2),  // Slight, until the data ask for more.
      nugget_(-8, 3),
      bend_(-0.5, 2) {
  for (size_t i = 0; i < features.size(); ++i) {
    flag_weights_.emplace_back(0, features[i].is_flag ? tuning.flag_width : 0);
    skews_.emplace_back(0, features[i].has_middle ? tuning.skew_width : 0);
  }
}

void GlobalModel::Learn(const FeatureTable& cells, absl::Span<const double> values) {
  const size_t steps =
      step_count_ == 0 && tuning_.kernel_steps > 0 ? kFirstSteps : tuning_.kernel_steps;
  for (size_t step = 0; step < steps; ++step) {
    Fit(cells, values);
    if (!std::isnormal(variance_)) return;
    Step(values);
  }
}

// For the kernel at so many pairs, and for so many products with a row of the factor.
void GlobalModel::CountWork(double pairs, double rows) {
  work_ += pairs * (features_.size() + kTermsBesideFeatures) / kTermsPerUnitOfWork +
           rows * cells_.size / kProductsPerUnitOfWork;
}

void GlobalModel::SetKernel() {
  kernel_.weights.clear();
  kernel_.skews.clear();
  for (size_t i = 0; i < features_.size(); ++i) {
    kernel_.weights.push_back(Exp(overall_weight_.value +
                                  variable_weights_[features_[i].variable].value +
                                  flag_weights_[i].value));
    kernel_.skews.push_back(skews_[i].value == 0 ? 1 : Exp(skews_[i].value));
  }
  kernel_.additive = Exp(additive_.value);
  kernel_.sharpness = Exp(sharpness_.value);
  kernel_.kinks = tuning_.kinks ? Exp(kinks_.value) : 0;
  kernel_.nugget = kLeastNugget * (1 + kernel_.additive + kernel_.kinks) + Exp(nugget_.value);
}

// The bend is counted against a typical value, so that the same one suits any worst value.
void GlobalModel::SetWarp(absl::Span<const double> values) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  warp_ = {.low = sorted.front(), .range = sorted.back() - sorted.front()};
  if (!std::isnormal(warp_.range)) {
    warp_.range = 1;
    return;
  }
  const double ties = std::erase_if(sorted, [&](double value) { return warp_.IsLowest(value); });
  warp_.room_below = 1 / (ties * ties);
  if (!tuning_.warp) return;
  sorted.erase(std::ranges::unique(sorted).begin(), sorted.end());
  const double typical = warp_.Apply(sorted[(sorted.size() - 1) / 2]);
  warp_.bend = std::max(Exp(bend_.value) / typical, 1e-4);
}

void GlobalModel::Fit(const FeatureTable& cells, absl::Span<const double> values) {
  SetKernel();
  SetWarp(values);
  Stretch(kernel_, cells, cells_);
  FindCovariances(kernel_, cells_, cholesky_.matrix());
  while (!cholesky_.Factor(cells.stride)) {
    kernel_.nugget *= 100;
    FindCovariances(kernel_, cells_, cholesky_.matrix());
  }
  CountWork(cells.size * cells.size / 2.0, cells.size * cells.size / 6.0);
  whitened_.assign(cells.stride, 0);
  for (size_t i = 0; i < values.size(); ++i) whitened_[i] = warp_.Apply(values[i]);
  level_ = std::accumulate(whitened_.begin(), whitened_.end(), 0.0) / values.size();
  for (size_t i = 0; i < values.size(); ++i) whitened_[i] -= level_;
  cholesky_.SolveLower(whitened_.data());
  std::fill(whitened_.begin() + values.size(), whitened_.end(), 0);
  variance_ = std::inner_product(whitened_.begin(), whitened_.end(), whitened_.begin(), 0.0) /
              std::max<double>(values.size() - 1, 1);
}

// The slope of the log-likelihood in each pair's covariance, and in all the variances at once.
Blocks GlobalModel::LikelihoodSlopes(const Blocks& coefficients, double& on_diagonal) const {
  const size_t stride = cells_.stride;
  Blocks pulls = cholesky_.Inverse();
  on_diagonal = 0;
  for (size_t i = 0; i < cells_.size; ++i) {
    double* row = &pulls[i * stride];
    const double scaled = coefficients[i] / variance_;
    for (size_t j = 0; j <= i; ++j) row[j] = scaled * coefficients[j] - row[j];
    on_diagonal += row[i] / 2;
    std::fill(row + i, row + stride, 0);
  }
  return pulls;
}

// A warp is likelier if it is easier to predict, and if it is steep where the values are.
double GlobalModel::BendSlope(absl::Span<const double> values, const Blocks& coefficients) const {
  const double mean_coefficient =
      std::accumulate(coefficients.begin(), coefficients.end(), 0.0) / values.size();
  double slope = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    // The lowest values are at the steepest point by design, and are no evidence.
    if (warp_.IsLowest(values[i])) continue;
    const double flattening = 1 / (1 + warp_.bend * (values[i] - warp_.low) / warp_.range);
    slope += flattening - (coefficients[i] - mean_coefficient) * (1 - flattening) / variance_;
  }
  return slope;
}

void GlobalModel::Step(absl::Span<const double> values) {
  ++step_count_;
  CountWork(cells_.size * cells_.size, cells_.size * cells_.size / 3.0);
  Blocks coefficients = whitened_;
  cholesky_.SolveUpper(coefficients.data());
  double on_diagonal = 0;
  const Kernel slopes = FindSlopes(kernel_, cells_, LikelihoodSlopes(coefficients, on_diagonal));
  std::vector<double> on_variables(variable_weights_.size());
  for (size_t i = 0; i < features_.size(); ++i) {
    on_variables[features_[i].variable] += slopes.weights[i];
    Ascend(flag_weights_[i], slopes.weights[i]);
    Ascend(skews_[i], slopes.skews[i]);
  }
  for (size_t i = 0; i < on_variables.size(); ++i) Ascend(variable_weights_[i], on_variables[i]);
  Ascend(overall_weight_, std::accumulate(on_variables.begin(), on_variables.end(), 0.0));
  Ascend(additive_, slopes.additive + on_diagonal * kernel_.additive);
  Ascend(sharpness_, slopes.sharpness);
  Ascend(kinks_, slopes.kinks + on_diagonal * kernel_.kinks);
  Ascend(nugget_, on_diagonal * Exp(nugget_.value));
  Ascend(bend_, BendSlope(values, coefficients));
}

void GlobalModel::Ascend(Parameter& parameter, double slope) const {
  if (parameter.width == 0 || !std::isfinite(slope)) return;
  slope -= (parameter.value - parameter.centre) / (parameter.width * parameter.width);
  parameter.momentum += 0.5 * (slope - parameter.momentum);
  parameter.power += std::max(0.1, 1.0 / step_count_) * (slope * slope - parameter.power);
  const double step = kStepLength * std::sqrt(parameter.width) * parameter.momentum /
                      std::sqrt(parameter.power + 0.1);
  const double reach = kMostWidths * parameter.width;
  parameter.value =
      std::clamp(parameter.value + step, parameter.centre - reach, parameter.centre + reach);
}

void GlobalModel::Predict(const FeatureTable& cells, Beliefs& beliefs) {
  Stretch(kernel_, cells, others_);
  CountWork(cells.size * cells_.size, cells.size * cells_.size / 2.0);
  beliefs.means.resize(cells.stride);
  beliefs.deviations.resize(cells.stride);
  // While all values are the same, nothing says how far others may lie.
  const double variance = std::isnormal(variance_) ? variance_ : 1;
  for (size_t first = 0; first < cells.stride; first += kLanes) {
    FindCrossCovariances(kernel_, cells_, others_, first, covariances_);
    double* means = &beliefs.means[first];
    double* deviations = &beliefs.deviations[first];
    cholesky_.Project(covariances_.data(), whitened_.data(), means, deviations);
    for (size_t lane = 0; lane < kLanes; ++lane) {
      means[lane] += level_;
      // Without the nugget, or noise would look like something still to be learned.
      const double unexplained = kernel_.own_variance() - kernel_.nugget - deviations[lane];
      deviations[lane] = std::sqrt(variance * std::max(unexplained, kLeastNugget));
    }
  }
}

}  // namespace physarum::core::adaptive
