#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/pareto/hypervolume.h"
#include "core/pareto/points.h"

// How near a front comes to a reference front, which must not be empty. For these four, lower is
// better and an empty front scores infinity. docs/reference/indicators.md has the definitions.
namespace physarum::core {

// The least shift of `front` after which it weakly dominates every reference point.
double AdditiveEpsilon(const Points& front, const Points& reference);

// The mean distance from each reference point to the region that `front` dominates.
double IgdPlus(const Points& front, const Points& reference);

// Deb's Spread, from the gaps between lexicographic neighbours: made for two objectives. A single
// point scores 1.
double Spread(const Points& front, const Points& reference);

// Zhou's Spread for any number of objectives, from the gaps to nearest neighbours. A single point
// scores 1.
double GeneralizedSpread(const Points& front, const Points& reference);

struct AssessOptions {
  // The true or best known front. Without it there is only the hypervolume.
  std::optional<Points> reference;
  // Unset, it lies just beyond the reference front, or else the front itself.
  std::optional<std::vector<double>> reference_point;
  // Whether to measure in units of that same front's range.
  bool normalize = false;
  int64_t hypervolume_work = kDefaultHypervolumeWork;
};

struct Indicators {
  size_t point_count = 0;  // Distinct and non-dominated.
  // In the units of the input, normalised or not. Empty if there was no point to place it by.
  std::vector<double> reference_point;
  Volume hypervolume;
  std::optional<double> epsilon;
  std::optional<double> igd_plus;
  std::optional<double> spread;
  std::optional<double> generalized_spread;
};

// Every indicator, over the distinct non-dominated points of each set. Checks its input.
absl::StatusOr<Indicators> Assess(const Points& front, const AssessOptions& options = {});

}  // namespace physarum::core
