#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/pareto/points.h"

// Ways to choose from a front, which must not be empty. Each measures an objective in units of the
// front's own range, so that scales do not matter, and returns places in `front`. Of points that
// are equally good, the one with the least sum of objectives wins, and then the first.
namespace physarum::core {

// The best point in each objective.
std::vector<size_t> Extremes(const Points& front);

// The point that bulges furthest towards the ideal: beyond it, a gain in one objective costs more
// in the others. If there is no bulge, or that point gives an objective up, it is the point whose
// worst objective is least bad.
size_t Knee(const Points& front);

// The least weighted sum. There is a finite weight for each objective: none negative, not all 0.
size_t BestByWeights(const Points& front, const std::vector<double>& weights);

// By Euclidean distance, in the objectives for which there is a target.
size_t NearestTo(const Points& front, const std::vector<std::optional<double>>& targets);

// `count` points that cover the front evenly, however densely its parts were sampled, in rising
// order. They include the extremes if there is room for all of those.
std::vector<size_t> Representatives(const Points& front, size_t count);

}  // namespace physarum::core
