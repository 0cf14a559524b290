#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/search/adaptive/numeric/cholesky.h"
#include "core/search/adaptive/surrogate/neighbour_pool.h"
#include "core/search/adaptive/surrogate/variogram.h"
#include "core/search/adaptive/surrogate/warp.h"
#include "core/search/adaptive/tuning.h"

namespace physarum::core::adaptive {

// A local model of one output, by ordinary kriging.
//
// Each fit is to one neighbourhood, but the variogram's weights carry over to the next. They climb
// the likelihood one step at a time, so learning them costs little more than fitting.
class Kriging {
 public:
  explicit Kriging(const Tuning& tuning);

  // `values` has a finite number for each of the cells, which must outlive the fit.
  void Fit(const Neighbourhood& cells, absl::Span<const double> values);

  // Improves the variogram for later fits, from the last one.
  void Learn();

  // The value at the anchor after `changes`.
  double Predict(absl::Span<const Change> changes) const;

  // The same, less `optimism` standard errors. It costs several times as much.
  double PredictLowerBound(absl::Span<const Change> changes, double optimism);

  // Frees the memory of the last fit, but keeps what was learned.
  void ReleaseFit() { fit_ = {}; }

  size_t fit_count() const { return fit_count_; }

  // How much the output depends on a coordinate, beside the others. There must have been a fit.
  double relevance(size_t coordinate) const { return variogram_.smooth[coordinate]; }

 private:
  // The logarithm of a weight, with the state of the Adam optimiser.
  struct Parameter {
    double value = 0;
    double momentum = 0;
    double power = 0;
  };

  // Where a parameter starts, how firmly it is drawn back there, and its limits.
  struct Prior {
    double start;
    double precision;
    double low;
    double high;
  };

  struct Fitted {
    const Neighbourhood* cells = nullptr;  // Null if it predicts `offset` everywhere.
    Warp warp;
    double offset = 0;
    double variance = 0;
    PairSums sums;
    Blocks from_anchor;
    Blocks coefficients;
    Blocks row;  // Scratch space.
    Cholesky cholesky;
  };

  enum Part { kSmooth, kLinear, kRough, kNoise, kPartCount };

  // The limits keep the matrices positive definite in double precision.
  static constexpr std::array<Prior, kPartCount> kPartPriors = {
      {{-1, 0.03, -5, 3}, {-2, 0.03, -7, 5}, {-3, 0.03, -12, 4}, {-6, 0.03, -16, 1}}};
  static constexpr Prior kRelevancePrior = {0, 0.2, -7, 7};
  static constexpr Prior kRoughnessPrior = {0, 0.5, -7, 7};

  void ScaleVariogram(const Neighbourhood& cells);
  void Solve(absl::Span<const double> values);
  Blocks LikelihoodSlopes() const;
  void Ascend(Parameter& parameter, const Prior& prior, double slope) const;

  const Tuning* tuning_;
  std::array<Parameter, kPartCount> parts_;
  std::vector<Parameter> relevances_;   // Each multiplies both of its coordinate's weights,
  std::vector<Parameter> roughnesses_;  // and this the rough one alone.
  size_t fit_count_ = 0;
  size_t lesson_count_ = 0;
  Variogram variogram_;
  Fitted fit_;
};

}  // namespace physarum::core::adaptive
