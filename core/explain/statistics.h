#pragma once

#include <span>
#include <vector>

// The values must be finite, and there must be some.
namespace physarum::core::explain {

double Mean(std::span<const double> values);
double Variance(std::span<const double> values);

// 3 for a normal distribution, and far more if a few values hold most of the variance.
double Kurtosis(std::span<const double> values);

// From 0. Equal values share the mean of their ranks.
std::vector<double> Ranks(std::span<const double> values);

// Spearman's. 0 if either is constant.
double RankCorrelation(std::span<const double> a, std::span<const double> b);

// In rising order, without the NaNs, which it allows.
std::vector<double> SortedActive(std::span<const double> values);

// The upper ends of at most `most` groups of about equal size, or every distinct value if there are
// no more than that.
std::vector<double> Quantiles(std::span<const double> sorted, size_t most);

}  // namespace physarum::core::explain
