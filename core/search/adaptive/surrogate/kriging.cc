#include "core/search/adaptive/surrogate/kriging.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace physarum::core::adaptive {
namespace {

double SumOf(const Blocks& a) { return std::accumulate(a.begin(), a.end(), 0.0); }

double SumOfProducts(const Blocks& a, const Blocks& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Kriging::Kriging(const Tuning& tuning) : tuning_(&tuning) {
  for (size_t part = 0; part < kPartCount; ++part) parts_[part].value = kPartPriors[part].start;
}

void Kriging::Fit(const Neighbourhood& cells, absl::Span<const double> values) {
  ++fit_count_;
  ScaleVariogram(cells);
  fit_.cells = nullptr;
  fit_.offset = values[0];
  const auto [low, high] = std::ranges::minmax(values);
  fit_.warp = {.low = low, .range = high - low};
  if (!std::isnormal(fit_.warp.range) || cells.varied_coordinates.empty()) return;
  MeasurePairs(variogram_, cells, fit_.sums);
  FindCovariances(variogram_, cells, fit_.sums, fit_.from_anchor, fit_.cholesky.matrix());
  if (!fit_.cholesky.Factor(cells.stride)) return;
  fit_.cells = &cells;
  Solve(values);
}

// Divides the weights by the neighbourhood's radius, so that the same ones suit any size of it.
void Kriging::ScaleVariogram(const Neighbourhood& cells) {
  const size_t coordinate_count = cells.spreads.size();
  double square_radius = 1e-100;
  double radius = 1e-100;
  for (const size_t coordinate : cells.varied_coordinates) {
    square_radius += cells.spreads[coordinate];
    radius += std::sqrt(cells.spreads[coordinate]);
  }
  relevances_.resize(coordinate_count);
  roughnesses_.resize(coordinate_count);
  variogram_.smooth.resize(coordinate_count);
  variogram_.rough.resize(coordinate_count);
  for (size_t coordinate = 0; coordinate < coordinate_count; ++coordinate) {
    const double relevance = relevances_[coordinate].value;
    variogram_.smooth[coordinate] = Exp(parts_[kSmooth].value + relevance) / square_radius;
    variogram_.rough[coordinate] =
        Exp(parts_[kRough].value + relevance + roughnesses_[coordinate].value) / radius;
  }
  variogram_.linear = Exp(parts_[kLinear].value);
  variogram_.noise = Exp(parts_[kNoise].value);
}

// Tries ever stronger warps while the likelihood rises. They share the one factorisation.
void Kriging::Solve(absl::Span<const double> values) {
  const size_t size = values.size();
  Warp warp = fit_.warp;
  Blocks row(values.begin(), values.end());
  std::ranges::nth_element(row, row.begin() + size / 2);
  const double median = std::max(warp.Apply(row[size / 2]), 1e-12);
  double best_likelihood = -std::numeric_limits<double>::infinity();
  for (const double bend : {0.0, 0.7 / median, 5 / median}) {
    warp.bend = bend;
    const double anchor = warp.Apply(values[0]);
    row.assign(fit_.cells->stride, 0);
    for (size_t i = 1; i < size; ++i) row[i] = warp.Apply(values[i]) - anchor;
    const double mean = anchor + SumOf(row) / size;
    fit_.cholesky.SolveLower(row.data());
    const double variance = SumOfProducts(row, row) / (size - 1);
    const double likelihood = warp.LogSlope(mean) - 0.5 * Log(variance);
    if (likelihood <= best_likelihood) break;
    best_likelihood = likelihood;
    fit_.warp = warp;
    fit_.variance = variance;
    fit_.offset = anchor;
    fit_.coefficients.swap(row);
    if (!tuning_->warp) break;
  }
  fit_.cholesky.SolveUpper(fit_.coefficients.data());
  fit_.coefficients[0] = -SumOf(fit_.coefficients);
  fit_.offset += SumOfProducts(fit_.coefficients, fit_.from_anchor);
}

double Kriging::Predict(absl::Span<const Change> changes) const {
  if (fit_.cells == nullptr) return fit_.offset;
  return fit_.warp.Undo(
      fit_.offset - WeighVariogram(variogram_, *fit_.cells, fit_.sums, changes, fit_.coefficients));
}

double Kriging::PredictLowerBound(absl::Span<const Change> changes, double optimism) {
  if (fit_.cells == nullptr) return fit_.offset;
  Blocks& row = fit_.row;
  FindVariogram(variogram_, *fit_.cells, fit_.sums, changes, row);
  const double mean = fit_.offset - SumOfProducts(row, fit_.coefficients);
  // Turns the row into covariances of differences from the anchor, as in the fit.
  const double own = row[0];
  for (size_t i = 0; i < row.size(); ++i) {
    row[i] = i > 0 && i < fit_.cells->size() ? own + fit_.from_anchor[i] - row[i] : 0;
  }
  fit_.cholesky.SolveLower(row.data());
  const double unexplained = std::max(2 * own - SumOfProducts(row, row), 0.0);
  return fit_.warp.Undo(mean - optimism * std::sqrt(fit_.variance * unexplained));
}

// The slope of the log-likelihood in each pair's variogram.
Blocks Kriging::LikelihoodSlopes() const {
  const size_t stride = fit_.cells->stride;
  const Blocks& coefficients = fit_.coefficients;
  const Blocks inverse = fit_.cholesky.Inverse();
  Blocks pulls(stride * stride);
  for (size_t i = 1; i < fit_.cells->size(); ++i) {
    const double scaled = coefficients[i] / fit_.variance;
    // The anchor's entries are those that make each row of the symmetric matrix sum to zero.
    double row_sum = inverse[i * stride + i] - scaled * coefficients[i];
    for (size_t j = 1; j < i; ++j) {
      const double pull = inverse[i * stride + j] - scaled * coefficients[j];
      pulls[j * stride + i] = pull;
      pulls[j] -= pull;
      row_sum += pull;
    }
    pulls[i] -= row_sum;
  }
  return pulls;
}

void Kriging::Learn() {
  if (fit_.cells == nullptr) return;
  ++lesson_count_;
  const Variogram slopes = FindSlopes(variogram_, *fit_.cells, fit_.sums, LikelihoodSlopes());
  Ascend(parts_[kSmooth], kPartPriors[kSmooth], SumOf(slopes.smooth));
  Ascend(parts_[kLinear], kPartPriors[kLinear], slopes.linear);
  Ascend(parts_[kRough], kPartPriors[kRough], SumOf(slopes.rough));
  Ascend(parts_[kNoise], kPartPriors[kNoise], slopes.noise);
  for (const size_t coordinate : fit_.cells->varied_coordinates) {
    Ascend(relevances_[coordinate], kRelevancePrior,
           slopes.smooth[coordinate] + slopes.rough[coordinate]);
    Ascend(roughnesses_[coordinate], kRoughnessPrior, slopes.rough[coordinate]);
  }
}

void Kriging::Ascend(Parameter& parameter, const Prior& prior, double slope) const {
  if (!std::isfinite(slope)) return;
  slope -= prior.precision * (parameter.value - prior.start);
  parameter.momentum += 0.5 * (slope - parameter.momentum);
  parameter.power += std::max(0.1, 1.0 / lesson_count_) * (slope * slope - parameter.power);
  const double step =
      tuning_->learning_rate * parameter.momentum / std::sqrt(parameter.power + 0.01);
  parameter.value = std::clamp(parameter.value + step, prior.low, prior.high);
}

}  // namespace physarum::core::adaptive
