#pragma once

#include <cstddef>
#include <vector>

#include "core/search/adaptive/surrogate/features.h"

namespace physarum::core::adaptive {

// The covariance of an output at two cells, up to a factor. With s the weighted, squared gap in
// each feature, it is
//
//   level + Matern(sum of s) + mean of (additive / (1 + sharpness * s) + kinks / (1 + root of s))
//
// and a cell has the nugget to itself. The first term is an unknown level, the second a smooth
// surface, and the third a sum of one effect for each feature, which few cells suffice to learn.
// An effect's second part has corners, as an absolute error does, which would else pass for noise.
struct Kernel {
  static constexpr double kLevel = 0.3;

  double own_variance() const { return kLevel + 1 + additive + kinks + nugget; }

  std::vector<double> weights;
  // Each multiplies the odds of a feature's place, and so stretches one end of its range.
  std::vector<double> skews;
  double additive = 0;
  double sharpness = 0;
  double kinks = 0;
  double nugget = 0;
};

// Skews the features, and scales them by the roots of their weights. The rest take such tables.
void Stretch(const Kernel& kernel, const FeatureTable& table, FeatureTable& stretched);

// Between the cells, above the diagonal. Rows that only pad the stride are the identity's.
void FindCovariances(const Kernel& kernel, const FeatureTable& cells, Blocks& matrix);

// From each of `cells` to the kLanes `others` from `first` on, by cell and then lane.
void FindCrossCovariances(const Kernel& kernel, const FeatureTable& cells,
                          const FeatureTable& others, size_t first, Blocks& covariances);

// Given a function's slope in the covariance of each pair, below the diagonal and with zeros
// elsewhere, returns its slope in the logarithm of each parameter but the nugget.
Kernel FindSlopes(const Kernel& kernel, const FeatureTable& cells, const Blocks& pulls);

}  // namespace physarum::core::adaptive
