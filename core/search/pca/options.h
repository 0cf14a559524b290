#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/status.h"

namespace physarum::core {

enum class Neighbourhood {
  kHexagonal,  // 6, 14, 30 ... neighbours, through which every cell can be reached.
  kDiagonal,   // Definition 5 as printed: 2^n steps, which keep to one parity class of cells.
};

// The defaults come from `./dev bench study tune`.
struct PcaOptions {
  int64_t colonies = 100;
  // Only the thresholds' ratios to this matter.
  double initial_mass = 1000;
  // Unset, both follow the diffusion coefficient, which falls tenfold with each variable.
  std::optional<double> diffusion_threshold;
  std::optional<double> repulsion_threshold;
  int64_t restart_iterations = 1;
  int64_t max_iterations = 1000;
  Neighbourhood neighbourhood = Neighbourhood::kHexagonal;
};

// Errors name their field under "search.pca".
absl::Status Validate(const PcaOptions& options);

}  // namespace physarum::core
