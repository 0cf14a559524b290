#pragma once

#include <cstdint>
#include <optional>

#include "core/pareto/points.h"

namespace physarum::core {

// The volume of the box between the origin and `corner`.
double BoxVolume(Point corner);

// The exact volume of the union of such boxes, whose corners must be above 0. Past three dimensions
// it gives up after `work` operations on one coordinate.
std::optional<double> UnionVolume(const Points& corners, int64_t work);

}  // namespace physarum::core
