#pragma once

#include <cstdint>
#include <vector>

#include "core/pareto/points.h"

namespace physarum::core {

struct Volume {
  double value = 0;
  bool exact = true;
  double standard_error = 0;  // Of an estimate.
};

// Work is counted in operations on one coordinate, never by the clock, so that results repeat.
// This much takes about a second.
inline constexpr int64_t kDefaultHypervolumeWork = 1'000'000'000;

// The volume that `points` dominate within `reference_point`. Points that are dominated, repeated
// or not better than the reference point in every objective add nothing; no points give 0.
//
// Exact up to three objectives, and beyond that whenever `work` suffices. Otherwise it is an
// unbiased estimate from a fixed seed, which takes a quarter as much work again.
Volume Hypervolume(const Points& points, Point reference_point,
                   int64_t work = kDefaultHypervolumeWork);

// The customary choice: a tenth of each objective's range beyond its worst. An objective with no
// range gets a margin of 1, and so leaves the volume of the others as it is.
std::vector<double> ReferencePointBeyond(const Extent& extent);

}  // namespace physarum::core
