#include "core/search/adaptive/surrogate/global_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace physarum::core::adaptive {
namespace {

constexpr double kLeastNugget = 1e-10;  // Keeps the matrix definite in double precision.
constexpr double kMostWidths = 7;       // That a parameter may stray from its prior's centre.

}  // namespace

GlobalModel::GlobalModel(const Features& features, const Tuning& tuning, Random& random,
                         double spread)
    : features_(features),
      tuning_(tuning),
      // Distances grow with the number of variables, and so should length scales.
      overall_weight_(Log(K("w0", 5) / features.variable_count()), K("w0s", 1)),
      variable_weights_(features.variable_count(), {0, K("vs", 1.2)}),
      additive_(K("add", -0.5), K("adds", 2)),
      sharpness_(K("sh", 1), K("shs", 1)),
      nugget_(K("nug", -8), K("nugs", 3)),
      bend_(K("bend", -0.5), K("bends", 1.5)) {
  for (size_t i = 0; i < features.size(); ++i) {
    flag_weights_.emplace_back(features[i].is_flag ? K("f0", 0) : 0,
                               features[i].is_flag ? K("fs", 1) : 0);
    skews_.emplace_back(0, features[i].has_middle ? K("sks", 0.7) : 0);
  }
  if (spread < 0) {
    spread = 0;
    additive_ = {K("padd", 4), 2};
    sharpness_ = {K("psh", -2), 1};
    nugget_ = {-14, 3};
    bend_ = {-6, 1};
    overall_weight_ = {Log(1.0 / features.variable_count()), 1};
    for (auto& p : variable_weights_) p.width = K("pvs", 2.5);
    for (auto& p : skews_) p.width = 0;
  }
  const auto shake = [&](Parameter& p) {
    p.value = p.centre +=
        spread * p.width * 2 * (random.Uniform() + random.Uniform() + random.Uniform() - 1.5);
  };
  for (auto* list : {&variable_weights_, &flag_weights_, &skews_})
    for (auto& p : *list) shake(p);
  for (auto* p : {&overall_weight_, &additive_, &sharpness_, &nugget_, &bend_}) shake(*p);
}

void GlobalModel::Learn(const FeatureTable& cells, absl::Span<const double> values) {
  const size_t steps = step_count_ == 0 ? 20 : K("steps", 3);
  for (size_t step = 0; step < steps; ++step) {
    Fit(cells, values);
    if (!std::isnormal(variance_)) return;
    Step(values);
  }
}

void GlobalModel::Shake(Random& random, double by, double dev) {
  dev_ = dev;
  saved_.clear();
  const auto shake = [&](Parameter& p) {
    saved_.push_back(p.value);
    p.value += by * p.width * 2 * (random.Uniform() + random.Uniform() + random.Uniform() - 1.5);
  };
  for (auto* list : {&variable_weights_, &flag_weights_})
    for (auto& p : *list) shake(p);
  shake(overall_weight_);
}
void GlobalModel::Unshake() {
  size_t i = 0;
  for (auto* list : {&variable_weights_, &flag_weights_})
    for (auto& p : *list) p.value = saved_[i++];
  overall_weight_.value = saved_[i];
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
  kernel_.level = K("lev", 0.3);
  kernel_.additive = Exp(additive_.value);
  kernel_.sharpness = Exp(sharpness_.value);
  kernel_.nugget = kLeastNugget * (1 + kernel_.additive) + Exp(nugget_.value);
}

// The bend is counted against a typical value, so that the same one suits any worst value.
void GlobalModel::SetWarp(absl::Span<const double> values) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  sorted.erase(std::ranges::unique(sorted).begin(), sorted.end());
  warp_ = {.low = sorted.front(), .range = sorted.back() - sorted.front()};
  if (!std::isnormal(warp_.range)) {
    warp_.range = 1;
    return;
  }
  const double typical = warp_.Apply(sorted[std::max<size_t>(sorted.size() * K("bq", 0.5), 1)]);
  warp_.bend = std::max(Exp(bend_.value) / std::max(typical, 1e-100), 1e-4);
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
  whitened_.assign(cells.stride, 0);
  for (size_t i = 0; i < values.size(); ++i) whitened_[i] = warp_.Apply(values[i]);
  level_ = std::accumulate(whitened_.begin(), whitened_.end(), 0.0) / values.size();
  evidence_ = (values.size() - 1) * warp_.LogSlope(0) - level_ * values.size() * (warp_.bend > 0);
  const double worst = *std::max_element(whitened_.begin(), whitened_.end());
  level_ += K("pess", 0) * (worst - level_);
  for (size_t i = 0; i < values.size(); ++i) whitened_[i] -= level_;
  cholesky_.SolveLower(whitened_.data());
  std::fill(whitened_.begin() + values.size(), whitened_.end(), 0);
  variance_ = std::inner_product(whitened_.begin(), whitened_.end(), whitened_.begin(), 0.0) /
              std::max<double>(values.size() - 1, 1);
  evidence_ -= ((values.size() - 1) * Log(std::max(variance_, 1e-300)) +
                cholesky_.LogDeterminant(values.size())) /
               2;
  const auto penal = [&](const Parameter& p) {
    if (p.width > 0)
      evidence_ -=
          K("occam", 1) * 0.5 * (p.value - p.centre) * (p.value - p.centre) / (p.width * p.width);
  };
  for (auto* list : {&variable_weights_, &flag_weights_, &skews_})
    for (auto& p : *list) penal(p);
  for (auto* p : {&overall_weight_, &additive_, &sharpness_, &nugget_, &bend_}) penal(*p);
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
  double slope = -1;  // The lowest value is at the steepest point by design, and is no evidence.
  for (size_t i = 0; i < values.size(); ++i) {
    const double flattening = 1 / (1 + warp_.bend * (values[i] - warp_.low) / warp_.range);
    slope += flattening - (coefficients[i] - mean_coefficient) * (1 - flattening) / variance_;
  }
  return slope;
}

void GlobalModel::Step(absl::Span<const double> values) {
  ++step_count_;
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
  Ascend(nugget_, on_diagonal * Exp(nugget_.value));
  Ascend(bend_, BendSlope(values, coefficients));
}

void GlobalModel::Ascend(Parameter& parameter, double slope) const {
  if (parameter.width == 0 || !std::isfinite(slope)) return;
  slope -= (parameter.value - parameter.centre) / (parameter.width * parameter.width);
  parameter.momentum += 0.5 * (slope - parameter.momentum);
  parameter.power += std::max(0.1, 1.0 / step_count_) * (slope * slope - parameter.power);
  const double step = K("lr", 0.2) * std::sqrt(parameter.width) * parameter.momentum /
                      std::sqrt(parameter.power + 0.1);
  const double reach = kMostWidths * parameter.width;
  parameter.value =
      std::clamp(parameter.value + step, parameter.centre - reach, parameter.centre + reach);
}

void GlobalModel::Predict(const FeatureTable& cells, Beliefs& beliefs) {
  Stretch(kernel_, cells, others_);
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
      const double unexplained = std::max(
          kernel_.own_variance() - deviations[lane] - K("nonug", 1) * kernel_.nugget, kLeastNugget);
      deviations[lane] = K("dev", 1) * dev_ * std::sqrt(variance * unexplained);
    }
  }
}

}  // namespace physarum::core::adaptive
