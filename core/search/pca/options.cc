#include "core/search/pca/options.h"

#include <cmath>

#include "core/problem/field_error.h"

namespace physarum::core {

absl::Status Validate(const PcaOptions& options) {
  constexpr int64_t kMostColonies = 1000;
  constexpr double kGreatestMass = 1e100;
  if (options.colonies < 1 || options.colonies > kMostColonies) {
    return InvalidField("search.pca.colonies", "must be from 1 to {}", kMostColonies);
  }
  if (!(options.initial_mass > 0 && options.initial_mass <= kGreatestMass)) {
    return InvalidField("search.pca.initial_mass", "must be above 0, and at most {}",
                        kGreatestMass);
  }
  if (!(options.diffusion_threshold.value_or(0) >= 0)) {
    return InvalidField("search.pca.diffusion_threshold", "must be at least 0");
  }
  if (!(options.repulsion_threshold.value_or(0) >= 0)) {
    return InvalidField("search.pca.repulsion_threshold", "must be at least 0");
  }
  if (options.restart_iterations < 1) {
    return InvalidField("search.pca.restart_iterations", "must be at least 1");
  }
  if (options.max_iterations < 1) {
    return InvalidField("search.pca.max_iterations", "must be at least 1");
  }
  return absl::OkStatus();
}

}  // namespace physarum::core
