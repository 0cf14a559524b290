#include "core/pareto/points.h"

#include <algorithm>
#include <numeric>

#include "core/pareto/archive.h"

namespace physarum::core {

Extent ExtentOf(const Points& points) {
  const std::vector<double> first(points[0].begin(), points[0].end());
  Extent extent{first, first};
  for (size_t i = 1; i < points.size(); ++i) {
    for (size_t j = 0; j < first.size(); ++j) {
      extent.best[j] = std::min(extent.best[j], points[i][j]);
      extent.worst[j] = std::max(extent.worst[j], points[i][j]);
    }
  }
  return extent;
}

Points Normalized(const Points& points, const Extent& extent) {
  std::vector<double> values = points.values();
  for (size_t i = 0; i < values.size(); ++i) {
    const size_t j = i % points.objective_count();
    // Halved, so that the range of huge values does not overflow.
    const double range = extent.worst[j] / 2 - extent.best[j] / 2;
    values[i] = (values[i] / 2 - extent.best[j] / 2) / (range > 0 ? range : 0.5);
  }
  return Points(points.objective_count(), std::move(values));
}

Points Sorted(const Points& points) {
  std::vector<size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](size_t a, size_t b) { return points[a] < points[b]; });
  Points sorted(points.objective_count());
  for (const size_t i : order) sorted.Add(points[i]);
  return sorted;
}

Points DistinctFront(const Points& points) {
  const Points sorted = Sorted(points);
  Archive archive(points.objective_count());
  Points front(points.objective_count());
  // In this order no point dominates an earlier one, so whatever enters stays.
  for (size_t i = 0; i < sorted.size(); ++i) {
    if (i > 0 && sorted[i] == sorted[i - 1]) continue;
    if (archive.Add(static_cast<Archive::Id>(i), sorted[i])) front.Add(sorted[i]);
  }
  return front;
}

}  // namespace physarum::core
