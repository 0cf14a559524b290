#include "core/search/adaptive/surrogate/kernel.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "core/search/adaptive/numeric/vectorized.h"

namespace physarum::core::adaptive {
namespace {

// exp(-x) for x >= 0, in operations that every vector unit has.
[[gnu::always_inline]] inline double Decay(double x) {
  constexpr double kRounder = 0x1.8p52 + 1023;  // Leaves a biased exponent in the low bits.
  x = x < 50 ? -x : -50;
  const double rounded = x * std::numbers::log2e + kRounder;
  const double rest = x - (rounded - kRounder) * std::numbers::ln2;
  double series = 1;
#pragma GCC unroll 11
  for (int order = 11; order > 0; --order) series = 1 + series * (rest * (1.0 / order));
  return series * std::bit_cast<double>(std::bit_cast<uint64_t>(rounded) << 52);
}

// Of order 5/2, and its slope, in the squared distance.
[[gnu::always_inline]] inline double Matern(double square) {
  const double distance = std::sqrt(5 * square);
  return (1 + distance + square * (5.0 / 3)) * Decay(distance);
}

[[gnu::always_inline]] inline double MaternSlope(double square) {
  const double distance = std::sqrt(5 * square);
  return -5.0 / 6 * (1 + distance) * Decay(distance);
}

// The cap makes any two of a long list of labels equally far apart.
[[gnu::always_inline]] inline double CappedLength(double gap, double end) {
  return std::abs(gap) < end ? std::abs(gap) : end;
}

// From the cell at `row` to the kLanes `others` from `first` on.
[[gnu::always_inline]] inline void FillBlock(const Kernel& kernel, const FeatureTable& cells,
                                             size_t row, const FeatureTable& others, size_t first,
                                             double* covariances) {
  const size_t count = kernel.weights.size();
  const double sharpness = kernel.sharpness;
  const double additive = kernel.additive / count;
  const double kinks = kernel.kinks / count;
  double squares[kLanes] = {};
  double effects[kLanes] = {};
  for (size_t feature = 0; feature < count; ++feature) {
    const double own = cells.column(feature)[row];
    const double* theirs = others.column(feature) + first;
    const double end = std::sqrt(kernel.weights[feature]);
    ForLanes([&](size_t lane) {
      const double length = CappedLength(own - theirs[lane], end);
      squares[lane] += length * length;
      const double smooth = 1 + sharpness * (length * length);
      const double rough = 1 + length;
      effects[lane] += (additive * rough + kinks * smooth) / (smooth * rough);  // One division.
    });
  }
  ForLanes([&](size_t lane) {
    covariances[lane] = Kernel::kLevel + Matern(squares[lane]) + effects[lane];
  });
}

PHYSARUM_VECTORIZED void FillPairs(const Kernel& kernel, const FeatureTable& cells,
                                   double* matrix) {
  for (size_t i = 0; i < cells.size; ++i) {
    double* row = matrix + i * cells.stride;
    for (size_t block = BlockOf(i); block < cells.stride; block += kLanes) {
      FillBlock(kernel, cells, i, cells, block, row + block);
    }
  }
}

PHYSARUM_VECTORIZED void FillCross(const Kernel& kernel, const FeatureTable& cells,
                                   const FeatureTable& others, size_t first, double* covariances) {
  for (size_t i = 0; i < cells.size; ++i) {
    FillBlock(kernel, cells, i, others, first, covariances + i * kLanes);
  }
}

// Each pair's pull times the slope of the smooth term in its squared distance.
PHYSARUM_VECTORIZED void PullOnDistances(const Kernel& kernel, const FeatureTable& cells,
                                         const double* pulls, double* distance_pulls) {
  for (size_t i = 1; i < cells.size; ++i) {
    for (size_t block = 0; block < i; block += kLanes) {
      double squares[kLanes] = {};
      for (size_t feature = 0; feature < kernel.weights.size(); ++feature) {
        const double* column = cells.column(feature);
        const double own = column[i];
        const double end = std::sqrt(kernel.weights[feature]);
        ForLanes([&](size_t lane) {
          const double length = CappedLength(own - column[block + lane], end);
          squares[lane] += length * length;
        });
      }
      const size_t pair = i * cells.stride + block;
      ForLanes([&](size_t lane) {
        distance_pulls[pair + lane] = pulls[pair + lane] * MaternSlope(squares[lane]);
      });
    }
  }
}

// `shifts` has the slope of each cell's stretched feature in the logarithm of its skew.
PHYSARUM_VECTORIZED void PullOnFeature(const Kernel& kernel, const FeatureTable& cells,
                                       size_t feature, const double* shifts, const double* pulls,
                                       const double* distance_pulls, Kernel& slopes) {
  const double* column = cells.column(feature);
  const double end = std::sqrt(kernel.weights[feature]);
  const double sharpness = kernel.sharpness;
  const double additive = kernel.additive / kernel.weights.size();
  const double kinks = kernel.kinks / kernel.weights.size();
  double on_weight[kLanes] = {};
  double on_skew[kLanes] = {};
  double on_additive[kLanes] = {};
  double on_sharpness[kLanes] = {};
  double on_kinks[kLanes] = {};
  for (size_t i = 1; i < cells.size; ++i) {
    const double own = column[i];
    const double own_shift = shifts[i];
    for (size_t block = 0; block < i; block += kLanes) {
      const size_t pair = i * cells.stride + block;
      ForLanes([&](size_t lane) {
        const double gap = own - column[block + lane];
        const double length = CappedLength(gap, end);
        const double smooth = 1 + sharpness * (length * length);
        const double rough = 1 + length;
        const double over_both = 1 / (smooth * rough);
        const double effect = rough * over_both;
        const double kink = smooth * over_both;
        const double pulled_effect = pulls[pair + lane] * additive * effect;
        const double pulled_kink = pulls[pair + lane] * kinks * kink;
        const double through_effect = -sharpness * pulled_effect * effect;
        const double on_length =
            2 * length * (distance_pulls[pair + lane] + through_effect) - pulled_kink * kink;
        on_weight[lane] += on_length * length;
        on_skew[lane] += std::copysign(1.0, gap) * on_length * (own_shift - shifts[block + lane]);
        on_additive[lane] += pulled_effect;
        on_sharpness[lane] += through_effect * (length * length);
        on_kinks[lane] += pulled_kink;
      });
    }
  }
  slopes.weights.push_back(Total(on_weight) / 2);
  slopes.skews.push_back(Total(on_skew));
  slopes.additive += Total(on_additive);
  slopes.kinks += Total(on_kinks);
  slopes.sharpness += Total(on_sharpness);
}

}  // namespace

void Stretch(const Kernel& kernel, const FeatureTable& table, FeatureTable& stretched) {
  stretched = table;
  for (size_t feature = 0; feature < kernel.weights.size(); ++feature) {
    const double skew = kernel.skews[feature];
    const double factor = skew * std::sqrt(kernel.weights[feature]);
    double* column = &stretched.numbers[feature * table.stride];
    ForEach(0, table.stride,
            [&](size_t i) { column[i] = factor * column[i] / (1 + (skew - 1) * column[i]); });
  }
}

void FindCovariances(const Kernel& kernel, const FeatureTable& cells, Blocks& matrix) {
  const size_t stride = cells.stride;
  matrix.assign(stride * stride, 0);
  FillPairs(kernel, cells, matrix.data());
  for (size_t i = 0; i < stride; ++i) {
    double* row = &matrix[i * stride];
    std::fill(row + cells.size, row + stride, 0);
    row[i] = i < cells.size ? kernel.own_variance() : 1;
  }
}

void FindCrossCovariances(const Kernel& kernel, const FeatureTable& cells,
                          const FeatureTable& others, size_t first, Blocks& covariances) {
  covariances.resize(cells.stride * kLanes);
  std::fill(covariances.begin() + cells.size * kLanes, covariances.end(), 0);
  FillCross(kernel, cells, others, first, covariances.data());
}

Kernel FindSlopes(const Kernel& kernel, const FeatureTable& cells, const Blocks& pulls) {
  Blocks distance_pulls(pulls.size());
  PullOnDistances(kernel, cells, pulls.data(), distance_pulls.data());
  Kernel slopes;
  Blocks shifts(cells.stride);
  for (size_t feature = 0; feature < kernel.weights.size(); ++feature) {
    const double* column = cells.column(feature);
    const double end = std::sqrt(kernel.weights[feature]);
    for (size_t i = 0; i < cells.size; ++i) shifts[i] = column[i] * (1 - column[i] / end);
    PullOnFeature(kernel, cells, feature, shifts.data(), pulls.data(), distance_pulls.data(),
                  slopes);
  }
  return slopes;
}

}  // namespace physarum::core::adaptive
