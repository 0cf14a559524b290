#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numbers>

// The C library's exp and log may round differently from one processor or release to the next, and
// one bit changes a whole run. These use basic arithmetic alone, and are good to 12 digits.
namespace physarum::core {

// Saturates beyond about 1e304 and 1e-304.
inline double Exp(double x) {
  x = std::clamp(x, -700.0, 700.0);
  const int64_t biased_power = static_cast<int64_t>(x * std::numbers::log2e + 1023.5);
  const double rest = x - static_cast<double>(biased_power - 1023) * std::numbers::ln2;
  double series = 1;
#pragma GCC unroll 10
  for (int order = 10; order > 0; --order) series = 1 + series * (rest * (1.0 / order));
  return series * std::bit_cast<double>(biased_power << 52);
}

// `x` must be positive and normal.
inline double Log(double x) {
  const auto bits = std::bit_cast<int64_t>(x);
  const int64_t power = (bits - std::bit_cast<int64_t>(std::numbers::sqrt2 / 2)) >> 52;
  const auto mantissa = std::bit_cast<double>(bits - (power << 52));
  const double ratio = (mantissa - 1) / (mantissa + 1);
  double series = 0;
#pragma GCC unroll 8
  for (int order = 15; order > 0; order -= 2) series = 1.0 / order + series * (ratio * ratio);
  return 2 * ratio * series + static_cast<double>(power) * std::numbers::ln2;
}

}  // namespace physarum::core
