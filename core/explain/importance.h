#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/explain/feature.h"

namespace physarum::core::explain {

inline constexpr size_t kFewestDesigns = 20;
inline constexpr size_t kMostFeatures = 500;

// What one feature does to an output.
struct Effect {
  size_t feature = 0;
  // Its part of the growth in the error on unseen rows when each feature in turn is shuffled. For
  // independent features that estimates Sobol's total effect. 0 unless it is clear of chance.
  double share = 0;
  // The part of its effect that the slice shows. The rest depends on other features.
  double alone = 0;
  // The slice: the output's mean with the feature set to each level and the others as they were.
  // Only the few largest effects have one.
  std::vector<double> levels;
  std::vector<double> outputs;
};

struct Importance {
  enum class Finding { kExplained, kTooFewDesigns, kTooManyFeatures, kConstant, kUnpredictable };
  // An output whose variance lies in a few outliers is modelled on a scale that tames them.
  enum class Scale { kLinear, kLog, kRank };

  Finding finding = Finding::kExplained;
  size_t rows = 0;  // Those that it used: a sample, if there are many.
  Scale scale = Scale::kLinear;
  std::optional<double> r_squared;  // On rows that the model was not fitted to.
  std::vector<Effect> effects;      // The largest first. Empty unless the output is explained.
};

// The fewest distinct designs from which it will say anything.
size_t DesignsNeeded(size_t feature_count);

// `output` has a finite value for each row. The same input gives the same answer.
Importance MeasureImportance(const std::vector<Feature>& features,
                             const std::vector<double>& output);

}  // namespace physarum::core::explain
