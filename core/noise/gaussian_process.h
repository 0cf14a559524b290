#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/search/adaptive/numeric/cholesky.h"

namespace physarum::core {

// One output as a smooth trend (Matern 5/2, with a length for each coordinate), plus a rough part
// that each cell has to itself, plus noise. Only repeats, or stated errors, tell those two apart.
class GaussianProcess {
 public:
  // What is known of one cell.
  struct Site {
    const std::vector<double>* places = nullptr;  // See Variables::Locate.
    double mean = 0;
    double count = 1;
    double squared_deviations = 0;          // Of its measurements from their mean.
    std::optional<double> stated_variance;  // Of the mean, if the evaluator gave errors.
  };

  // Variances are in the output's own units, squared.
  struct Parameters {
    std::vector<double> inverse_lengths;
    double trend = 1;
    double roughness = 0;
    double noise = 0;
  };

  struct Belief {
    double mean = 0;
    double deviation = 0;
  };

  // The most probable, under weak priors. There must be a site.
  static Parameters Learn(const std::vector<Site>& sites);

  // Sites from `measured` on have no value yet, and only lessen the deviations near them. Their
  // places must outlive this.
  GaussianProcess(Parameters parameters, std::vector<Site> sites, size_t measured);

  // Of the true value, without noise. `site` says which site is at these places, if one is.
  Belief At(const std::vector<double>& places, std::optional<size_t> site) const;
  double MeanAt(size_t site) const;  // Much cheaper.

  double noise() const { return parameters_.noise; }

 private:
  static std::vector<double> Gradient(const Parameters& parameters, const std::vector<Site>& sites);
  double NoiseOf(const Site& site) const;

  const Parameters parameters_;
  const std::vector<Site> sites_;
  double level_ = 0;
  adaptive::Cholesky covariance_;
  adaptive::Blocks whitened_;  // The measured values, less the level, times the inverse factor.
  adaptive::Blocks weights_;   // And times the inverse covariance.
  mutable adaptive::Blocks scratch_;
};

}  // namespace physarum::core
