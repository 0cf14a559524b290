#include "core/pareto/box_tree.h"

#include <numeric>

namespace physarum::core {

BoxTree::BoxTree(const Points& points)
    : points_(points.objective_count()),
      lows_(points.objective_count()),
      highs_(points.objective_count()) {
  std::vector<size_t> members(points.size());
  std::iota(members.begin(), members.end(), 0);
  if (!members.empty()) Build(points, absl::MakeSpan(members));
}

void BoxTree::Build(const Points& points, absl::Span<size_t> members) {
  constexpr size_t kLeafSize = 8;
  Points own(points.objective_count());
  for (const size_t member : members) own.Add(points[member]);
  const auto [low, high] = ExtentOf(own);
  const size_t index = nodes_.size();
  nodes_.push_back({.begin = points_.size(), .end = points_.size() + members.size()});
  lows_.Add(low);
  highs_.Add(high);
  if (members.size() <= kLeafSize) {
    for (const size_t member : members) points_.Add(points[member]);
    return;
  }
  size_t widest = 0;
  for (size_t j = 1; j < low.size(); ++j) {
    if (high[j] - low[j] > high[widest] - low[widest]) widest = j;
  }
  const size_t half = members.size() / 2;
  std::ranges::nth_element(members, members.begin() + half, {}, [&](size_t member) {
    return std::pair(points[member][widest], member);
  });
  Build(points, members.first(half));
  nodes_[index].second_child = nodes_.size();
  Build(points, members.subspan(half));
}

}  // namespace physarum::core
