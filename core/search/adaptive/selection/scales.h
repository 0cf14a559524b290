#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "core/search/adaptive/selection/outliers.h"
#include "core/search/spatial_memory.h"

namespace physarum::core::adaptive {

// Up to `count` excesses, by how many of the cells break them. Those flagged in `known` are left
// out.
std::vector<size_t> MostBroken(const SpatialMemory& memory, absl::Span<const CellId> cells,
                               const std::vector<bool>& known, size_t count);

// Makes objectives comparable with one another, and constraints too, whatever their units.
class Scales {
 public:
  // The outliers must outlive it.
  Scales(const SearchSpace& space, const Outliers& outliers, double tilt);

  // Takes the objectives' scales from `front`, and the rest from a sample of the memory.
  void Update(const SpatialMemory& memory, absl::Span<const CellId> front);

  // Puts the front's ideal point near 0 and its range near 1. Each coordinate also takes in `tilt`
  // times the sum of all, so that a tiny lead bought with a huge loss counts for nothing.
  void Project(Point objectives, std::vector<double>& point) const;

  // The scaled sum of the known excesses above 0.
  double Violation(absl::Span<const double> excesses) const;

  // The scaled sum of the amounts by which objectives are worse than their thresholds.
  double Shortfall(Point objectives) const {
    double shortfall = 0;
    for (size_t i = 0; i < thresholds_.size(); ++i) {
      if (objectives[i] > thresholds_[i]) {
        shortfall += std::min((objectives[i] - thresholds_[i]) * objective_weights_[i], kHuge);
      }
    }
    return shortfall;
  }

  const Outliers& outliers() const { return outliers_; }
  double objective_weight(size_t objective) const { return objective_weights_[objective]; }
  double excess_weight(size_t excess) const { return excess_weights_[excess]; }

 private:
  void UpdateObjective(size_t objective, const SpatialMemory& memory,
                       absl::Span<const CellId> front);

  template <typename ValueOf>
  double Typical(const SpatialMemory& memory, ValueOf value_of);

  // Keeps the squares of projected values finite, even if a simulator answers 1e308.
  static constexpr double kHuge = 1e100;

  const Outliers& outliers_;
  const double tilt_;
  const std::vector<double> thresholds_;
  std::vector<double> ideal_;
  std::vector<double> objective_weights_;
  std::vector<double> excess_weights_;
  std::vector<double> values_;  // Scratch space.
};

}  // namespace physarum::core::adaptive
