#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "core/search/adaptive/numeric/cholesky.h"
#include "core/search/adaptive/surrogate/kernel.h"
#include "core/search/adaptive/surrogate/warp.h"
#include "core/search/adaptive/tuning.h"

namespace physarum::core::adaptive {

// Normal beliefs about an output at several cells, on the scale of a Warp.
struct Beliefs {
  Blocks means;
  Blocks deviations;
};

// A Gaussian process of one output over the whole space. Its kernel and its warp are the most
// probable under weak priors; they carry over from one fit to the next, and need only a few steps.
class GlobalModel {
 public:
  // The arguments must outlive it.
  GlobalModel(const Features& features, const Tuning& tuning);

  // `values` has a finite number for each of the cells.
  void Learn(const FeatureTable& cells, absl::Span<const double> values);

  // Readies it to predict. Cells past the last value have none yet, and only lessen the deviations
  // near them.
  void Fit(const FeatureTable& cells, absl::Span<const double> values);

  void Predict(const FeatureTable& cells, Beliefs& beliefs);
  const Warp& warp() const { return warp_; }

  // Since the last call, in the units of Allowance.
  double TakeWork() { return std::exchange(work_, 0); }

 private:
  // A logarithm with a normal prior, and the state of the Adam optimiser.
  struct Parameter {
    Parameter(double centre, double width) : centre(centre), width(width), value(centre) {}

    double centre;
    double width;  // 0 holds it at the centre.
    double value;
    double momentum = 0;
    double power = 0;
  };

  void CountWork(double pairs, double rows);
  void SetKernel();
  void SetWarp(absl::Span<const double> values);
  void Step(absl::Span<const double> values);
  Blocks LikelihoodSlopes(const Blocks& coefficients, double& on_diagonal) const;
  double BendSlope(absl::Span<const double> values, const Blocks& coefficients) const;
  void Ascend(Parameter& parameter, double slope) const;

  const Features& features_;
  const Tuning& tuning_;
  // A feature's weight is the product of the next three.
  Parameter overall_weight_;
  std::vector<Parameter> variable_weights_;
  std::vector<Parameter> flag_weights_;
  std::vector<Parameter> skews_;
  Parameter additive_;
  Parameter sharpness_;
  Parameter kinks_;
  Parameter nugget_;
  Parameter bend_;
  size_t step_count_ = 0;
  double work_ = 0;

  // The last fit.
  Kernel kernel_;
  Warp warp_;
  FeatureTable cells_;  // Stretched.
  Cholesky cholesky_;
  double level_ = 0;
  double variance_ = 0;
  Blocks whitened_;  // The warped values, less the level, times the inverse factor.

  FeatureTable others_;  // Scratch space.
  Blocks covariances_;
};

}  // namespace physarum::core::adaptive
