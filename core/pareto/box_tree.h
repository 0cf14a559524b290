#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "core/pareto/points.h"

namespace physarum::core {

// A k-d tree over fixed points, which finds the least of a cost without visiting them all.
class BoxTree {
 public:
  explicit BoxTree(const Points& points);

  // The least `cost(point)`, or infinity if there are no points. `bound(low, high)` must not exceed
  // the cost of any point between those corners.
  template <typename Cost, typename Bound>
  double Least(const Cost& cost, const Bound& bound) const {
    double least = INFINITY;
    if (!nodes_.empty()) Descend(0, cost, bound, least);
    return least;
  }

  // For a cost that never falls when an objective rises.
  template <typename Cost>
  double LeastOfMonotone(const Cost& cost) const {
    return Least(cost, [&](Point low, Point /*high*/) { return cost(low); });
  }

 private:
  struct Node {
    size_t begin = 0;  // Its points.
    size_t end = 0;
    size_t second_child = 0;  // 0 in a leaf. The first child is the next node.
  };

  void Build(const Points& points, absl::Span<size_t> members);

  template <typename Cost, typename Bound>
  void Descend(size_t index, const Cost& cost, const Bound& bound, double& least) const {
    const Node& node = nodes_[index];
    if (node.second_child == 0) {
      for (size_t i = node.begin; i < node.end; ++i) least = std::min(least, cost(points_[i]));
      return;
    }
    const auto bounded = [&](size_t child) {
      return std::pair(bound(lows_[child], highs_[child]), child);
    };
    auto near = bounded(index + 1);
    auto far = bounded(node.second_child);
    if (far.first < near.first) std::swap(near, far);
    if (near.first < least) Descend(near.second, cost, bound, least);
    if (far.first < least) Descend(far.second, cost, bound, least);
  }

  Points points_;  // Leaf by leaf.
  std::vector<Node> nodes_;
  Points lows_;  // The corners of each node's box.
  Points highs_;
};

}  // namespace physarum::core
