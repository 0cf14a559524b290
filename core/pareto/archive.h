#pragma once

#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <variant>
#include <vector>

#include "core/pareto/dominance.h"
#include "core/pareto/nd_tree.h"
#include "core/pareto/staircase.h"

namespace physarum::core {

// The non-dominated subset of all the points ever added. It has no size limit, and keeps every one
// of the points that tie on all objectives. Not thread-safe.
class Archive {
 public:
  using Id = PointId;

  explicit Archive(size_t objective_count);

  // Returns whether the point entered. The members it pushes out are appended to `displaced`.
  // The point must be finite.
  bool Add(Id id, Point point, std::vector<Id>* displaced = nullptr);

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  // In rising order.
  std::vector<Id> Members() const;

 private:
  void AppendTies(Id first, std::vector<Id>& ids) const;

  // Holds the first member at each point. The others are kept aside, so a plateau costs no time.
  std::variant<Staircase, NdTree> index_;
  std::unordered_map<Id, std::vector<Id>> ties_;
  size_t size_ = 0;
  std::vector<Id> removed_;  // Scratch space.
};

}  // namespace physarum::core
