#include "core/explain/statistics.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

namespace physarum::core::explain {
namespace {

double CentralMoment(std::span<const double> values, int order) {
  const double mean = Mean(values);
  double sum = 0;
  for (const double value : values) sum += std::pow(value - mean, order);
  return sum / values.size();
}

}  // namespace

double Mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

double Variance(std::span<const double> values) { return CentralMoment(values, 2); }

double Kurtosis(std::span<const double> values) {
  return CentralMoment(values, 4) / std::pow(Variance(values), 2);
}

std::vector<double> Ranks(std::span<const double> values) {
  const std::vector<double> sorted = SortedActive(values);
  std::vector<double> ranks;
  ranks.reserve(values.size());
  for (const double value : values) {
    const auto [first, end] = std::ranges::equal_range(sorted, value);
    ranks.push_back((first - sorted.begin()) + (end - first - 1) / 2.0);
  }
  return ranks;
}

double RankCorrelation(std::span<const double> a, std::span<const double> b) {
  const std::vector<double> x = Ranks(a);
  const std::vector<double> y = Ranks(b);
  const double middle = (x.size() - 1) / 2.0;
  double product = 0;
  for (size_t i = 0; i < x.size(); ++i) product += (x[i] - middle) * (y[i] - middle);
  return product == 0 ? 0 : product / x.size() / std::sqrt(Variance(x) * Variance(y));
}

std::vector<double> SortedActive(std::span<const double> values) {
  std::vector<double> sorted;
  std::ranges::copy_if(values, std::back_inserter(sorted), [](double x) { return !std::isnan(x); });
  std::ranges::sort(sorted);
  return sorted;
}

std::vector<double> Quantiles(std::span<const double> sorted, size_t most) {
  std::vector<double> ends;
  std::ranges::unique_copy(sorted, std::back_inserter(ends));
  if (ends.size() <= most) return ends;
  // Half follow the rows and half the distinct values, since a search crowds into a few of those.
  const std::vector<double> distinct = std::move(ends);
  ends = {};
  for (size_t k = 1, half = most / 2; k <= half; ++k) {
    ends.push_back(sorted[(2 * k - 1) * sorted.size() / (2 * half)]);
    ends.push_back(distinct[k * distinct.size() / half - 1]);
  }
  std::ranges::sort(ends);
  ends.erase(std::ranges::unique(ends).begin(), ends.end());
  return ends;
}

}  // namespace physarum::core::explain
