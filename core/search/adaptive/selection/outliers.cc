#include "core/search/adaptive/selection/outliers.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace physarum::core::adaptive {
namespace {

// After so many, a value is sampled only if it is on a scale of its own.
constexpr size_t kFullSample = 64;

// A quantity that varies freely seldom lands twice on one far value.
constexpr size_t kValuesOfAFreeQuantity = 5;
constexpr double kRangesToARepeatedPenalty = 10;

// Otherwise the gap is counted in the size of the better values. Several values beyond it may be
// another kind of design, such as a forest beside linear models, and so need a far wider one.
constexpr double kSizesToALonePenalty = 1e3;
constexpr double kSizesToVariedPenalties = 1e7;

// People choose large numbers for penalties. Beside a rounding error, any number would seem one.
constexpr double kLeastSize = 0.1;

}  // namespace

bool Outliers::Add(absl::Span<const double> outputs) {
  bool has_changed = false;
  for (size_t i = 0; i < fences_.size(); ++i) {
    if (std::isfinite(outputs[i]) && fences_[i].Add(outputs[i])) has_changed = true;
  }
  return has_changed;
}

bool Outliers::Fence::Add(double value) {
  const auto next = std::ranges::lower_bound(samples, value, {}, &Sample::value);
  const bool is_new = next == samples.end() || next->value != value;
  if (!is_new && next->is_repeated) return false;
  if (!is_new) {
    next->is_repeated = true;
  } else if (samples.size() < kFullSample ||
             (next != samples.begin() &&
              value - next[-1].value > next[-1].value - samples[0].value)) {
    samples.insert(next, {value});
  } else if (next == samples.begin()) {
    next->value = value;
  } else {
    return false;
  }
  const double before = std::exchange(limit, FindLimit());
  return before != limit && std::ranges::any_of(samples, [&](const Sample& sample) {
           return (sample.value > before) != (sample.value > limit) &&
                  !(is_new && sample.value == value);
         });
}

double Outliers::Fence::FindLimit() const {
  const double best = samples[0].value;
  for (size_t bulk = (samples.size() + 3) / 4; bulk < samples.size(); ++bulk) {
    const double worst = samples[bulk - 1].value;
    const double gap = samples[bulk].value - worst;
    const double size = std::max({std::abs(best), std::abs(worst), kLeastSize});
    const bool is_lone = samples.size() - bulk <= std::min<size_t>(bulk, 2);
    const bool is_repeated = is_lone && samples[bulk].is_repeated && bulk >= kValuesOfAFreeQuantity;
    if ((is_repeated && gap > kRangesToARepeatedPenalty * (worst - best)) ||
        gap > size * (is_lone ? kSizesToALonePenalty : kSizesToVariedPenalties)) {
      return worst / 2 + samples[bulk].value / 2;
    }
  }
  return std::numeric_limits<double>::infinity();
}

}  // namespace physarum::core::adaptive
