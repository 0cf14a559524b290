#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "core/pareto/dominance.h"

namespace physarum::core {

// Finite points with the same number of objectives, all minimised, stored one after another.
class Points {
 public:
  // There must be at least one objective.
  explicit Points(size_t objective_count, std::vector<double> values = {})
      : objective_count_(objective_count), values_(std::move(values)) {}

  void Add(Point point) { values_.insert(values_.end(), point.begin(), point.end()); }
  void Clear() { values_.clear(); }

  size_t objective_count() const { return objective_count_; }
  size_t size() const { return values_.size() / objective_count_; }
  bool empty() const { return values_.empty(); }
  const std::vector<double>& values() const { return values_; }

  Point operator[](size_t i) const { return {&values_[i * objective_count_], objective_count_}; }

 private:
  size_t objective_count_;
  std::vector<double> values_;
};

// The best and the worst of each objective.
struct Extent {
  std::vector<double> best;
  std::vector<double> worst;
};

// `points` must not be empty.
Extent ExtentOf(const Points& points);

// Maps the best of each objective to 0 and the worst to 1. One with no range is only shifted.
Points Normalized(const Points& points, const Extent& extent);

// In lexicographic order.
Points Sorted(const Points& points);

// The points that no other dominates, each once, in lexicographic order.
Points DistinctFront(const Points& points);

}  // namespace physarum::core
