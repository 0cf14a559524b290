#include "core/search/adaptive/acquisition/hypervolume_improvement.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/search/adaptive/numeric/vectorized.h"

namespace physarum::core::adaptive {
namespace {

// Between knots a warp is taken to be straight, so there are some at every scale.
constexpr int kHalvings = 8;

constexpr double kFarthestTail = 1000;  // In deviations. Beyond it products would underflow.
constexpr double kTiny = 1e-300;

constexpr double kEdgesPerUnitOfWork = 4000;
constexpr double kKnotsPerUnitOfWork = 400;

// The 16th power of one over a cubic is close to a normal tail, and needs no exponential.
[[gnu::always_inline]] inline double Tail(double x, double first, double second, double third) {
  x = std::abs(x) < kFarthestTail ? std::abs(x) : kFarthestTail;
  double power = 1 / (1 + x * (first + x * (second + x * third)));
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) power *= power;
  return power;
}

// The integral of a distribution function, from minus infinity. It is the standard normal's near
// the mean, and has heavier tails, which suit models that are never quite right.
[[gnu::always_inline]] inline double IntegratedChance(double x) {
  return (x > 0 ? x : 0) + 0.398942 * Tail(x, 0.078332, 0.014, 0);
}

double Chance(double x) {
  const double tail = 0.5 * Tail(x, 0.049868, 0.0211, 0.0034);
  return x > 0 ? 1 - tail : tail;
}

// `warped` has the knots on the model's scale, and `slopes` the user's units for each of the
// model's, in the stretch below each knot.
PHYSARUM_VECTORIZED void Integrate(absl::Span<const double> warped, const double* slopes,
                                   const Beliefs& beliefs, double* integrals) {
  const size_t stride = beliefs.means.size();
  for (size_t block = 0; block < stride; block += kLanes) {
    const double* means = &beliefs.means[block];
    const double* deviations = &beliefs.deviations[block];
    double precisions[kLanes];
    double below[kLanes] = {};
    double sums[kLanes] = {};
    ForLanes([&](size_t lane) { precisions[lane] = 1 / deviations[lane]; });
    for (size_t knot = 0; knot < warped.size(); ++knot) {
      const double edge = warped[knot];
      const double slope = slopes[knot];
      double* row = integrals + (knot + 1) * stride + block;
      ForLanes([&](size_t lane) {
        const double whole =
            deviations[lane] * IntegratedChance((edge - means[lane]) * precisions[lane]);
        sums[lane] += slope * (whole - below[lane]);
        below[lane] = whole;
        row[lane] = sums[lane];
      });
    }
  }
}

PHYSARUM_VECTORIZED void SumBoxes(absl::Span<const uint16_t> boxes,
                                  absl::Span<const double* const> integrals, size_t stride,
                                  double* volumes) {
  for (size_t block = 0; block < stride; block += kLanes) {
    double sums[kLanes] = {};
    for (size_t edge = 0; edge < boxes.size();) {
      double products[kLanes];
      ForLanes([&](size_t lane) { products[lane] = 1; });
      for (const double* rows : integrals) {
        const double* low = rows + boxes[edge++] * stride + block;
        const double* high = rows + boxes[edge++] * stride + block;
        ForLanes([&](size_t lane) { products[lane] *= high[lane] - low[lane]; });
      }
      ForLanes([&](size_t lane) { sums[lane] += products[lane]; });
    }
    ForLanes([&](size_t lane) { volumes[block + lane] = sums[lane]; });
  }
}

}  // namespace

HypervolumeImprovement::HypervolumeImprovement(const Points& front, Point reference_point,
                                               size_t most_boxes)
    : objectives_(reference_point.size()) {
  std::vector<Point> inside;
  for (size_t i = 0; i < front.size(); ++i) {
    if (std::ranges::equal(front[i], reference_point, std::less<>())) inside.push_back(front[i]);
  }
  // In this order, cuts leave the fewest boxes.
  std::ranges::sort(inside, std::ranges::lexicographical_compare);
  for (size_t j = 0; j < objectives_.size(); ++j) {
    std::vector<double>& knots = objectives_[j].knots;
    for (const Point point : inside) knots.push_back(point[j]);
    knots.push_back(reference_point[j]);
    const double lowest = std::ranges::min(knots);
    for (int i = 1; i <= kHalvings; ++i) {
      knots.push_back(lowest + (reference_point[j] - lowest) / (1 << i));
    }
    std::ranges::sort(knots);
    knots.erase(std::ranges::unique(knots).begin(), knots.end());
    boxes_.insert(boxes_.end(), {0, static_cast<uint16_t>(knots.size())});
  }
  std::vector<uint16_t> edges(objectives_.size());
  for (const Point point : inside) {
    for (size_t j = 0; j < edges.size(); ++j) {
      const std::vector<double>& knots = objectives_[j].knots;
      edges[j] = std::ranges::upper_bound(knots, point[j]) - knots.begin();
    }
    CutOut(edges);
    if (boxes_.size() > 4 * most_boxes * edges.size()) KeepLargestBoxes(most_boxes);
  }
  KeepLargestBoxes(most_boxes);
}

// What is left of a box is one slab for each objective in which it reaches below the point.
void HypervolumeImprovement::CutOut(absl::Span<const uint16_t> point) {
  const size_t width = 2 * point.size();
  std::vector<uint16_t> left;
  for (auto box = boxes_.begin(); box != boxes_.end(); box += width) {
    bool overlaps = true;
    for (size_t j = 0; j < point.size(); ++j) overlaps = overlaps && point[j] < box[2 * j + 1];
    if (!overlaps) left.insert(left.end(), box, box + width);
    for (size_t j = 0; overlaps && j < point.size(); ++j) {
      if (box[2 * j] >= point[j]) continue;
      left.insert(left.end(), box, box + width);
      left[left.size() - width + 2 * j + 1] = box[2 * j] = point[j];
    }
  }
  boxes_.swap(left);
}

void HypervolumeImprovement::KeepLargestBoxes(size_t count) {
  const size_t width = 2 * objectives_.size();
  if (boxes_.size() <= count * width) return;
  std::vector<std::pair<double, size_t>> ranked;
  for (size_t box = 0; box < boxes_.size(); box += width) {
    double volume = 1;
    for (size_t j = 0; j < objectives_.size(); ++j) {
      const std::vector<double>& knots = objectives_[j].knots;
      const double range = knots.back() - knots.front();
      const auto place = [&](uint16_t edge) {
        return edge == 0 ? -0.1 : (knots[edge - 1] - knots.front()) / range;
      };
      volume *= place(boxes_[box + 2 * j + 1]) - place(boxes_[box + 2 * j]);
    }
    ranked.emplace_back(-volume, box);
  }
  std::ranges::sort(ranked);
  std::vector<uint16_t> kept;
  for (const auto& [rank, box] : absl::MakeSpan(ranked).first(count)) {
    kept.insert(kept.end(), boxes_.begin() + box, boxes_.begin() + box + width);
  }
  boxes_.swap(kept);
}

void HypervolumeImprovement::Believe(size_t objective, const Warp& warp, const Beliefs& beliefs) {
  auto& [knots, integrals] = objectives_[objective];
  integrals.assign((knots.size() + 1) * beliefs.means.size(), 0);
  std::vector<double> warped;
  std::vector<double> slopes;
  for (size_t k = 0; k < knots.size(); ++k) {
    warped.push_back(warp.Apply(knots[k]));
    const double rise = k == 0 ? 0 : warped[k] - warped[k - 1];
    slopes.push_back(rise > 1e-9 ? (knots[k] - knots[k - 1]) / warp.range / rise
                                 : Exp(-warp.LogSlope(std::max(warped[k], 0.0))));
  }
  if (warp.IsLowest(knots[0])) slopes[0] *= warp.room_below;
  Integrate(warped, slopes.data(), beliefs, integrals.data());
}

void HypervolumeImprovement::AddLogarithms(Blocks& sums) const {
  std::vector<const double*> integrals;
  integrals.reserve(objectives_.size());
  for (const Objective& objective : objectives_) integrals.push_back(objective.integrals.data());
  Blocks volumes(sums.size());
  SumBoxes(boxes_, integrals, sums.size(), volumes.data());
  for (size_t i = 0; i < sums.size(); ++i) sums[i] += Log(volumes[i] > kTiny ? volumes[i] : kTiny);
}

double HypervolumeImprovement::work_for_a_cell() const {
  double work = boxes_.size() / kEdgesPerUnitOfWork;
  for (const Objective& objective : objectives_)
    work += objective.knots.size() / kKnotsPerUnitOfWork;
  return work;
}

void AddLogChances(const Beliefs& beliefs, double bound, Blocks& sums) {
  for (size_t i = 0; i < sums.size(); ++i) {
    sums[i] += Log(Chance((bound - beliefs.means[i]) / beliefs.deviations[i]));
  }
}

}  // namespace physarum::core::adaptive
