#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/pareto/dominance.h"

namespace physarum::core {

// The non-dominated subset of all the points ever added. It has no size limit, and keeps every one
// of the points that tie on all objectives. Not thread-safe.
class Archive {
 public:
  using Id = uint32_t;

  explicit Archive(size_t objective_count) : objective_count_(objective_count) {}

  // Returns whether the point entered. The members it pushes out are appended to `displaced`.
  // The point must be finite.
  bool Add(Id id, Point point, std::vector<Id>* displaced = nullptr);

  size_t size() const { return ids_.size(); }
  bool empty() const { return ids_.empty(); }

  // In rising order.
  std::vector<Id> Members() const;

 private:
  size_t objective_count_;
  std::vector<Id> ids_;
  std::vector<double> points_;
};

}  // namespace physarum::core
