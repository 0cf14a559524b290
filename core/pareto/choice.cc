#include "core/pareto/choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace physarum::core {
namespace {

// A shallower bulge is taken for the roughness of a straight front.
constexpr double kLeastBulge = 0.01;
// A point that is further than this towards the worst of some objective has given that one up.
constexpr double kMostConceded = 0.7;

// Bounds on the evening out of representatives, in rounds and in coordinates compared.
constexpr size_t kMostEveningRounds = 200;
constexpr size_t kMostEveningWork = 200'000'000;

Points InOwnUnits(const Points& front) { return Normalized(front, ExtentOf(front)); }

double SumOf(Point point) { return std::accumulate(point.begin(), point.end(), 0.0); }

double SquaredGap(Point a, Point b) {
  double sum = 0;
  for (size_t j = 0; j < a.size(); ++j) sum += (a[j] - b[j]) * (a[j] - b[j]);
  return sum;
}

template <typename Score>
size_t LowestScoring(const Points& points, Score score) {
  size_t best = 0;
  std::pair<double, double> lowest;
  for (size_t i = 0; i < points.size(); ++i) {
    const std::pair scores(score(points[i]), SumOf(points[i]));
    if (i > 0 && scores >= lowest) continue;
    best = i;
    lowest = scores;
  }
  return best;
}

double WorstOf(Point point) { return std::ranges::max(point); }

// Each coordinate averaged with the share of the points that beat it, which no outlier can skew.
Points BlendedWithRanks(const Points& points) {
  const size_t width = points.objective_count();
  std::vector<double> blended = points.values();
  std::vector<double> sorted(points.size());
  for (size_t j = 0; j < width; ++j) {
    for (size_t i = 0; i < points.size(); ++i) sorted[i] = points[i][j];
    std::ranges::sort(sorted);
    for (size_t i = 0; i < points.size(); ++i) {
      const double better = std::ranges::lower_bound(sorted, points[i][j]) - sorted.begin();
      blended[i * width + j] = (points[i][j] + better / (points.size() - 1)) / 2;
    }
  }
  return Points(width, std::move(blended));
}

// Adds, one by one, the point furthest from all those chosen.
void AddFurthest(const Points& points, size_t count, std::vector<size_t>& chosen) {
  std::vector<double> gaps(points.size(), INFINITY);
  for (size_t k = 0; k < count; ++k) {
    if (k == chosen.size()) chosen.push_back(std::ranges::max_element(gaps) - gaps.begin());
    for (size_t i = 0; i < points.size(); ++i) {
      gaps[i] = std::min(gaps[i], SquaredGap(points[i], points[chosen[k]]));
    }
    gaps[chosen[k]] = -1;
  }
}

// Moves each chosen point, but for the first `pinned`, to the middle of those that it stands for.
// Returns whether any moved.
bool EvenOut(const Points& points, size_t pinned, std::vector<size_t>& chosen) {
  std::vector<std::vector<size_t>> groups(chosen.size());
  for (size_t i = 0; i < points.size(); ++i) {
    const auto nearest = std::ranges::min_element(chosen, {}, [&](size_t place) {
      return place == i ? -1 : SquaredGap(points[i], points[place]);
    });
    groups[nearest - chosen.begin()].push_back(i);
  }
  bool has_moved = false;
  for (size_t k = pinned; k < chosen.size(); ++k) {
    Points members(points.objective_count());
    for (const size_t i : groups[k]) members.Add(points[i]);
    // The middle of their box, since their mean would drift to where the search dwelt.
    const Extent box = ExtentOf(members);
    std::vector<double> middle(box.best.size());
    for (size_t j = 0; j < middle.size(); ++j) middle[j] = (box.best[j] + box.worst[j]) / 2;
    const size_t central =
        groups[k][LowestScoring(members, [&](Point point) { return SquaredGap(point, middle); })];
    has_moved |= std::exchange(chosen[k], central) != central;
  }
  return has_moved;
}

}  // namespace

std::vector<size_t> Extremes(const Points& front) {
  const Points points = InOwnUnits(front);
  std::vector<size_t> extremes(points.objective_count());
  for (size_t j = 0; j < extremes.size(); ++j) {
    extremes[j] = LowestScoring(points, [j](Point point) { return point[j]; });
  }
  return extremes;
}

size_t Knee(const Points& front) {
  const Points points = InOwnUnits(front);
  const size_t deepest = LowestScoring(points, SumOf);
  const bool bulges = std::ranges::all_of(Extremes(front), [&](size_t extreme) {
    return extreme == deepest || SumOf(points[deepest]) < SumOf(points[extreme]) - kLeastBulge;
  });
  if (bulges && WorstOf(points[deepest]) <= kMostConceded) return deepest;
  const size_t fairest = LowestScoring(points, WorstOf);
  if (WorstOf(points[fairest]) <= kMostConceded) return fairest;
  return LowestScoring(BlendedWithRanks(points), WorstOf);
}

size_t BestByWeights(const Points& front, const std::vector<double>& weights) {
  const double heaviest = std::ranges::max(weights);
  return LowestScoring(InOwnUnits(front), [&](Point point) {
    double sum = 0;
    for (size_t j = 0; j < point.size(); ++j) sum += weights[j] / heaviest * point[j];
    return sum;
  });
}

size_t NearestTo(const Points& front, const std::vector<std::optional<double>>& targets) {
  Points wish(front.objective_count());
  std::vector<double> filled(targets.size());
  for (size_t j = 0; j < targets.size(); ++j) filled[j] = targets[j].value_or(0);
  wish.Add(filled);
  const Extent extent = ExtentOf(front);
  wish = Normalized(wish, extent);
  return LowestScoring(Normalized(front, extent), [&](Point point) {
    // The squared distance, less the part that all share, which would swamp it for a far target.
    double sum = 0;
    for (size_t j = 0; j < point.size(); ++j) {
      if (targets[j] && point[j] > 0) sum += point[j] * (point[j] / 2 - wish[0][j]);
    }
    return sum;
  });
}

std::vector<size_t> Representatives(const Points& front, size_t count) {
  std::vector<size_t> chosen;
  if (count == 0 || count >= front.size()) {
    chosen.resize(std::min(count, front.size()));
    std::iota(chosen.begin(), chosen.end(), 0);
    return chosen;
  }
  for (const size_t extreme : Extremes(front)) {
    if (std::ranges::count(chosen, extreme) == 0) chosen.push_back(extreme);
  }
  const size_t pinned = chosen.size() <= count ? chosen.size() : 0;
  if (pinned == 0) chosen.resize(1);
  const Points points = InOwnUnits(front);
  AddFurthest(points, count, chosen);
  size_t rounds = std::min(kMostEveningRounds, kMostEveningWork / points.values().size() / count);
  while (rounds > 0 && EvenOut(points, pinned, chosen)) --rounds;
  std::ranges::sort(chosen);
  return chosen;
}

}  // namespace physarum::core
