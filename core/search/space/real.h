#pragma once

#include <cstddef>
#include <cstdint>

#include "core/search/space/scaled.h"

namespace physarum::core {

// The decimal of fewest digits from `low` to `high`, and of those the nearest to `wanted`.
double ShortestDecimal(double low, double high, double wanted);

// A real with no step. Its moves start coarse and grow finer, and each lands on the shortest
// decimal near its aim.
class Real final : public Scaled<Variable> {
 public:
  // The grid must outlive it.
  Real(const Grid& grid, size_t axis, Axis::Continuous range);

  int64_t radix(size_t axis) const override { return grid_[axis].levels; }
  void Spell(Cell& digits) const override { digits[first_axis()] += EncodeReal(min_); }
  bool Rises(CellView cell, size_t axis, Random& random) const override;
  bool Exchange(Cell& cell, size_t axis, size_t other, bool rises, Reach reach,
                Random& random) const override;
  void Mend(int64_t entry, Mender& mender, Random& random) const override;
  void Refine(double effort) override;
  double Difference(int64_t from, int64_t to) const override;

 private:
  double PlaceOf(int64_t entry) const override;
  int64_t EntryNear(double place, double slack) const override;
  int64_t Quantile(double share) const override;
  double Finest(int64_t /*entry*/) const override { return finest_; }

  double NumberAt(double place) const;
  int64_t EntryBetween(double one, double other, double wanted) const;

  const Grid& grid_;
  const double min_;
  const double max_;
  const bool log_scale_;
  const double origin_;  // On the scale.
  const double width_;
  double finest_;
};

}  // namespace physarum::core
