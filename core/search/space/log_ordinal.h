#pragma once

#include <cstddef>
#include <cstdint>

#include "core/search/space/discrete.h"
#include "core/search/space/scaled.h"

namespace physarum::core {

// Integers, or decimals with a step, on a log scale.
class LogOrdinal final : public Scaled<Ordinal> {
 public:
  LogOrdinal(const Grid& grid, size_t axis, Axis::Logarithmic scale);

 private:
  double PlaceOf(int64_t entry) const override;
  int64_t EntryNear(double place, double slack) const override;
  int64_t Quantile(double share) const override;
  double Finest(int64_t entry) const override;

  int64_t IndexBelow(double level) const;

  const double offset_;
  const double log_offset_;
  const double log_range_;
};

}  // namespace physarum::core
