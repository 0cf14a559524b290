#include "core/search/space/log_ordinal.h"

#include <algorithm>

namespace physarum::core {

// Past that offset the scale is as good as linear, and logarithms would lose its levels.
LogOrdinal::LogOrdinal(const Grid& grid, size_t axis, Axis::Logarithmic scale)
    : Scaled(grid, axis),
      offset_(std::min(scale.offset, 1000.0 * levels_)),
      log_offset_(Log(offset_)),
      log_range_(Log(offset_ + last()) - log_offset_) {}

double LogOrdinal::PlaceOf(int64_t entry) const {
  return (Log(offset_ + entry) - log_offset_) / log_range_;
}

int64_t LogOrdinal::IndexBelow(double level) const {
  return std::min(static_cast<int64_t>(std::clamp<double>(level, 0, levels_)), last());
}

int64_t LogOrdinal::EntryNear(double place, double /*slack*/) const {
  return place >= 1 ? last() : IndexBelow(Exp(log_offset_ + place * log_range_) - offset_ + 0.5);
}

// Each level has the stretch up to the next, so that the last has one too.
int64_t LogOrdinal::Quantile(double share) const {
  return IndexBelow(Exp(log_offset_ + share * (Log(offset_ + levels_) - log_offset_)) - offset_);
}

double LogOrdinal::Finest(int64_t entry) const {
  return std::min(1 / ((offset_ + entry + 0.5) * log_range_), 1.0);
}

}  // namespace physarum::core
