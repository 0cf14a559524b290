#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "core/pareto/dominance.h"
#include "core/search/adaptive/numeric/lanes.h"

namespace physarum::core::adaptive {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Points in objective space, laid out for vector scans.
class PointSet {
 public:
  struct Rival {
    size_t index = 0;
    double margin = kInfinity;
  };

  explicit PointSet(size_t dimensions) : dimensions_(dimensions) {}

  size_t size() const { return size_; }
  double at(size_t index, size_t dimension) const { return values_[Offset(index, dimension)]; }
  void Get(size_t index, std::vector<double>& point) const;

  void Add(Point point);
  void Set(size_t index, Point point);
  void Remove(size_t index);  // The last point takes its place.
  void Clear();

  // The member over which `point` has the least margin. A positive margin is the length of the
  // point's lead on the objectives where it leads: its IGD+ distance. Otherwise the member covers
  // the point, and the margin is minus the amount by which all objectives must improve to escape.
  Rival ClosestRival(Point point) const;

  // The same for a member, against all the others.
  Rival ClosestRivalOf(size_t index);

  // Appends the members that are nowhere better than `point`, in rising order.
  void FindCovered(Point point, std::vector<size_t>& covered) const;

  // The member whose weighted coordinates have the least sum of fourth powers. Their maximum would
  // pick whichever member lies nearest the weights' direction. This is smooth, so among many
  // members it picks one that is ahead of its neighbours; and unlike a plain sum it still reaches
  // into a concave front.
  size_t BestFor(absl::Span<const double> weights) const;

 private:
  size_t Offset(size_t index, size_t dimension) const {
    return (index / kLanes * dimensions_ + dimension) * kLanes + index % kLanes;
  }
  void Blank(size_t index);

  size_t dimensions_;
  size_t size_ = 0;
  Blocks values_;  // By block, dimension and lane. Unused lanes are far away.
  std::vector<double> scratch_;
};

}  // namespace physarum::core::adaptive
