#include "core/pareto/indicators.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/status.h"
#include "core/pareto/box_tree.h"

namespace physarum::core {
namespace {

double SquaredDistanceToBox(Point point, Point low, Point high) {
  double sum = 0;
  for (size_t j = 0; j < point.size(); ++j) {
    const double gap = point[j] - std::min(std::max(point[j], low[j]), high[j]);
    sum += gap * gap;
  }
  return sum;
}

double Distance(Point a, Point b) { return std::sqrt(SquaredDistanceToBox(a, b, b)); }

enum class Itself { kCounts, kIsSkipped };

double DistanceToNearest(Point point, const BoxTree& tree, Itself itself) {
  const auto cost = [&](Point other) {
    const double squared = SquaredDistanceToBox(point, other, other);
    return squared == 0 && itself == Itself::kIsSkipped ? INFINITY : squared;
  };
  const auto bound = [&](Point low, Point high) { return SquaredDistanceToBox(point, low, high); };
  return std::sqrt(tree.Least(cost, bound));
}

// The form that both Spreads share: 0 for even gaps that reach the extremes.
double Unevenness(double distance_to_extremes, const std::vector<double>& gaps) {
  const double length = std::accumulate(gaps.begin(), gaps.end(), 0.0);
  if (length == 0 || std::isinf(length + distance_to_extremes)) return 1;
  const double mean = length / static_cast<double>(gaps.size());
  double deviation = 0;
  for (const double gap : gaps) deviation += std::abs(gap - mean);
  return (distance_to_extremes + deviation) / (distance_to_extremes + length);
}

// The point that is worst in an objective. As in jMetal, the objectives before it break ties.
Point Extreme(const Points& points, size_t objective) {
  Point extreme = points[0];
  for (size_t i = 1; i < points.size(); ++i) {
    size_t j = objective;
    while (j > 0 && points[i][j] == extreme[j]) --j;
    if (points[i][j] >= extreme[j]) extreme = points[i];
  }
  return extreme;
}

absl::Status Check(const char* what, Point values, size_t objective_count, size_t expected) {
  if (objective_count != expected) {
    return Invalid("{} has {} objectives, but the front has {}", what, objective_count, expected);
  }
  if (std::ranges::all_of(values, [](double x) { return std::isfinite(x); })) {
    return absl::OkStatus();
  }
  return Invalid("{} holds a number that is not finite", what);
}

absl::Status Check(const Points& front, const AssessOptions& options) {
  const size_t count = front.objective_count();
  RETURN_IF_ERROR(Check("the front", front.values(), count, count));
  if (const auto& point = options.reference_point) {
    RETURN_IF_ERROR(Check("the reference point", *point, point->size(), count));
  }
  if (!options.reference) return absl::OkStatus();
  if (options.reference->empty()) return Invalid("the reference front is empty");
  return Check("the reference front", options.reference->values(),
               options.reference->objective_count(), count);
}

}  // namespace

double AdditiveEpsilon(const Points& front, const Points& reference) {
  const BoxTree tree(front);
  double epsilon = -INFINITY;
  for (size_t i = 0; i < reference.size(); ++i) {
    const auto shift = [target = reference[i]](Point point) {
      double most = -INFINITY;
      for (size_t j = 0; j < point.size(); ++j) most = std::max(most, point[j] - target[j]);
      return most;
    };
    epsilon = std::max(epsilon, tree.LeastOfMonotone(shift));
  }
  return epsilon;
}

double IgdPlus(const Points& front, const Points& reference) {
  const BoxTree tree(front);
  double total = 0;
  for (size_t i = 0; i < reference.size(); ++i) {
    const auto squared_shortfall = [target = reference[i]](Point point) {
      double sum = 0;
      for (size_t j = 0; j < point.size(); ++j) {
        const double shortfall = std::max(point[j], target[j]) - target[j];
        sum += shortfall * shortfall;
      }
      return sum;
    };
    total += std::sqrt(tree.LeastOfMonotone(squared_shortfall));
  }
  return total / static_cast<double>(reference.size());
}

double Spread(const Points& front, const Points& reference) {
  if (front.empty()) return INFINITY;
  const Points points = Sorted(front);
  const Points targets = Sorted(reference);
  std::vector<double> gaps(points.size() - 1);
  for (size_t i = 0; i < gaps.size(); ++i) gaps[i] = Distance(points[i], points[i + 1]);
  return Unevenness(Distance(points[0], targets[0]) +
                        Distance(points[points.size() - 1], targets[targets.size() - 1]),
                    gaps);
}

double GeneralizedSpread(const Points& front, const Points& reference) {
  if (front.empty()) return INFINITY;
  const BoxTree tree(front);
  double distance_to_extremes = 0;
  for (size_t j = 0; j < front.objective_count(); ++j) {
    distance_to_extremes += DistanceToNearest(Extreme(reference, j), tree, Itself::kCounts);
  }
  std::vector<double> gaps(front.size());
  for (size_t i = 0; i < gaps.size(); ++i) {
    gaps[i] = DistanceToNearest(front[i], tree, Itself::kIsSkipped);
  }
  return Unevenness(distance_to_extremes, gaps);
}

absl::StatusOr<Indicators> Assess(const Points& front, const AssessOptions& options) {
  RETURN_IF_ERROR(Check(front, options));
  Points points = DistinctFront(front);
  Points reference = options.reference ? DistinctFront(*options.reference) : points;
  Indicators result{.point_count = points.size(),
                    .reference_point = options.reference_point.value_or(std::vector<double>())};
  if (reference.empty()) return result;
  const Extent extent = ExtentOf(reference);
  if (!options.reference_point) result.reference_point = ReferencePointBeyond(extent);
  Points bound(front.objective_count(), result.reference_point);
  if (options.normalize) {
    for (Points* set : {&points, &reference, &bound}) *set = Normalized(*set, extent);
  }
  result.hypervolume = Hypervolume(points, bound[0], options.hypervolume_work);
  if (!options.reference) return result;
  result.epsilon = AdditiveEpsilon(points, reference);
  result.igd_plus = IgdPlus(points, reference);
  result.spread = Spread(points, reference);
  result.generalized_spread = GeneralizedSpread(points, reference);
  return result;
}

}  // namespace physarum::core
