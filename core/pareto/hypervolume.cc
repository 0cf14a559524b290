#include "core/pareto/hypervolume.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "core/pareto/box_tree.h"
#include "core/pareto/union_volume.h"
#include "core/random.h"

namespace physarum::core {
namespace {

// The far corners of boxes that start at the origin. Their volumes are in units of 2^exponent.
struct Boxes {
  Points corners;
  int exponent = 0;
};

// Scales each objective by a power of two, which rounds nothing and keeps products from overflow.
Boxes BoxesOf(const Points& points, Point reference_point) {
  Boxes boxes{Points(points.objective_count())};
  std::vector<double> scales = ExtentOf(points).best;
  for (size_t j = 0; j < scales.size(); ++j) {
    const double half_range = std::max(reference_point[j] / 2 - scales[j] / 2, 1e-300);
    const int exponent = std::ilogb(half_range) + 2;
    scales[j] = std::ldexp(1.0, -exponent);
    boxes.exponent += exponent;
  }
  std::vector<double> corner(scales.size());
  for (size_t i = 0; i < points.size(); ++i) {
    bool inside = true;
    for (size_t j = 0; j < scales.size(); ++j) {
      corner[j] = reference_point[j] * scales[j] - points[i][j] * scales[j];
      inside = inside && corner[j] > 0;
    }
    if (inside) boxes.corners.Add(corner);
  }
  return boxes;
}

// A uniform sample of the bounding box lies on a ray from the origin. If the union covers the share
// t of that ray, it holds t^m of all such samples. Averaging t^m beats counting hits.
Volume EstimateUnion(const Points& corners, int64_t work) {
  constexpr int kFewestRays = 100;
  constexpr int kMostRays = 1'000'000;
  const size_t dimensions = corners.objective_count();
  const Extent bounding_box{std::vector<double>(dimensions), ExtentOf(corners).worst};
  const BoxTree tree(Normalized(corners, bounding_box));
  std::vector<double> inverse_ray(dimensions);
  const auto minus_share = [&](Point corner) {
    work -= std::ssize(corner);
    double share = 1;
    for (size_t j = 0; j < dimensions; ++j) share = std::min(share, corner[j] * inverse_ray[j]);
    return -share;
  };
  Random random(1);
  double mean = 0;
  double squared_deviations = 0;
  int rays = 0;
  while (rays < kFewestRays || (work > 0 && rays < kMostRays)) {
    for (double& coordinate : inverse_ray) coordinate = 1 - random.Uniform();
    const double longest = std::ranges::max(inverse_ray);
    for (double& coordinate : inverse_ray) coordinate = longest / coordinate;
    const double share =
        -tree.Least(minus_share, [&](Point /*low*/, Point high) { return minus_share(high); });
    const double sample = std::pow(share, dimensions);
    const double deviation = sample - mean;
    mean += deviation / ++rays;
    squared_deviations += deviation * (sample - mean);
  }
  const double volume = BoxVolume(bounding_box.worst);
  return {.value = volume * mean,
          .exact = false,
          .standard_error = volume * std::sqrt(squared_deviations / (rays - 1) / rays)};
}

}  // namespace

Volume Hypervolume(const Points& points, Point reference_point, int64_t work) {
  if (points.empty()) return {};
  const Boxes boxes = BoxesOf(points, reference_point);
  if (boxes.corners.empty()) return {};
  const std::optional<double> exact = UnionVolume(boxes.corners, work);
  Volume volume = exact ? Volume{.value = *exact} : EstimateUnion(boxes.corners, work / 4);
  volume.value = std::ldexp(volume.value, boxes.exponent);
  volume.standard_error = std::ldexp(volume.standard_error, boxes.exponent);
  return volume;
}

std::vector<double> ReferencePointBeyond(const Extent& extent) {
  std::vector<double> point = extent.worst;
  for (size_t j = 0; j < point.size(); ++j) {
    const double margin = (extent.worst[j] / 2 - extent.best[j] / 2) / 5;
    const double beyond = std::max(point[j] + (margin > 0 ? margin : 1),
                                   std::nextafter(point[j], std::numeric_limits<double>::max()));
    point[j] = std::min(beyond, std::numeric_limits<double>::max());
  }
  return point;
}

}  // namespace physarum::core
