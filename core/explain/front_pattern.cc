#include "core/explain/front_pattern.h"

#include <algorithm>
#include <cmath>

#include "core/explain/statistics.h"

namespace physarum::core::explain {
namespace {

constexpr size_t kFewestSolutions = 5;
constexpr double kNearlyAll = 0.9;
constexpr double kLeastCorrelation = 0.7;
constexpr double kMostChanceOfATrend = 0.01;
constexpr double kWidestNarrowRange = 0.25;  // As a share of the distinct values that were tried.

// The share of `sorted` that lies from `least` to `most`.
double ShareWithin(const std::vector<double>& sorted, double least, double most) {
  const double count =
      std::ranges::upper_bound(sorted, most) - std::ranges::lower_bound(sorted, least);
  return count / sorted.size();
}

// By Fisher's transformation, but never less than the chance of a perfect order.
double ChanceOfCorrelation(double correlation, size_t count) {
  const double z = std::atanh(std::min(std::abs(correlation), 1.0)) * std::sqrt((count - 3) / 1.06);
  return std::max(std::erfc(z / std::sqrt(2)), 2 / std::tgamma(std::min<size_t>(count, 20) + 1));
}

// Of two objectives that it follows equally, prefers the one that improves as it rises.
std::optional<FrontPattern> FindTrend(const std::vector<double>& values,
                                      const std::vector<size_t>& solutions,
                                      const std::vector<std::vector<double>>& objectives) {
  const auto strength = [](double correlation) { return std::abs(correlation - 1e-3); };
  FrontPattern trend{FrontPattern::Kind::kTrend, values.size(), values.size()};
  for (size_t j = 0; j < objectives.size(); ++j) {
    std::vector<double> along(solutions.size());
    std::ranges::transform(solutions, along.begin(), [&](size_t k) { return objectives[j][k]; });
    const double correlation = RankCorrelation(values, along);
    if (strength(correlation) <= strength(trend.correlation)) continue;
    trend.objective = j;
    trend.correlation = correlation;
  }
  trend.chance = ChanceOfCorrelation(trend.correlation, values.size());
  if (std::abs(trend.correlation) < kLeastCorrelation || trend.chance > kMostChanceOfATrend) {
    return std::nullopt;
  }
  return trend;
}

}  // namespace

std::optional<FrontPattern> FindFrontPattern(const Feature& tried, const std::vector<size_t>& front,
                                             const std::vector<std::vector<double>>& objectives) {
  using enum FrontPattern::Kind;
  std::vector<double> values;
  std::vector<size_t> solutions;
  for (size_t k = 0; k < front.size(); ++k) {
    if (std::isnan(tried.values[front[k]])) continue;
    values.push_back(tried.values[front[k]]);
    solutions.push_back(k);
  }
  const size_t count = values.size();
  if (count < kFewestSolutions) return std::nullopt;
  const std::vector<double> sorted = SortedActive(values);
  const std::vector<double> levels = Quantiles(SortedActive(tried.values), SIZE_MAX);

  const double usual = sorted[count / 2];
  if (const size_t sharing = std::ranges::count(sorted, usual); sharing >= kNearlyAll * count) {
    // There are fewer than count^misses ways to choose the solutions that differ.
    const double misses = count - sharing;
    const double log_chance = misses * std::log(count) - (sharing - 1.0) * std::log(levels.size());
    return FrontPattern{kSharedValue, sharing, count, std::exp(log_chance), usual, usual};
  }
  if (tried.is_nominal) return std::nullopt;
  if (const auto trend = FindTrend(values, solutions, objectives)) return trend;
  const double width = ShareWithin(levels, sorted.front(), sorted.back());
  if (width > kWidestNarrowRange) return std::nullopt;
  const double chance = count * std::pow(width, count - 1);
  return FrontPattern{kNarrowRange, count, count, chance, sorted.front(), sorted.back()};
}

}  // namespace physarum::core::explain
