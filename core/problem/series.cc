#include "core/problem/series.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/status.h"
#include "core/problem/decimal.h"

namespace physarum::core {
namespace {

constexpr std::array kSeriesSizes = {3, 6, 12, 24, 48, 96, 192};

// These are older than the rule that gives the finer series.
constexpr std::array kE24 = {100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300,
                             330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910};

int HundredthsAt(int place, int per_decade) {
  if (per_decade <= 24) return kE24[place * 24 / per_decade];
  // No power is near enough to a half for the last bit of pow to matter.
  const auto rounded = static_cast<int>(std::lround(100 * std::pow(10, 1.0 * place / per_decade)));
  return rounded == 919 ? 920 : rounded;  // The standard's one exception.
}

}  // namespace

absl::StatusOr<std::vector<Value>> PreferredNumbers(const SeriesRange& range) {
  if (std::ranges::count(kSeriesSizes, range.per_decade) == 0) {
    return Invalid("must be E3, E6, E12, E24, E48, E96 or E192");
  }
  std::vector<Value> values;
  double below = 0;
  for (int exponent = static_cast<int>(std::log10(range.min)) - 4;; ++exponent) {
    for (int place = 0; place < range.per_decade; ++place) {
      const double value = NearestDouble(HundredthsAt(place, range.per_decade), exponent);
      if (value < range.min) {
        below = value;
      } else if (value <= range.max) {
        values.emplace_back(value);
      } else if (values.empty()) {
        return Invalid("E{} has no value from {} to {}; widen the range to take in {} or {}",
                       range.per_decade, range.min, range.max, below, value);
      } else {
        return values;
      }
    }
  }
}

}  // namespace physarum::core
