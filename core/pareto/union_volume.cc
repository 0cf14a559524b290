#include "core/pareto/union_volume.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <iterator>
#include <numeric>
#include <vector>

#include "absl/container/btree_map.h"

// Each dimension is swept from its greatest coordinate down, while the cross-section grows: after
// Beume et al. (2009) in three, Guerreiro and Fonseca (2018) in four, and While et al. (2012)
// above.
namespace physarum::core {
namespace {

constexpr int64_t kWorkOfInsertion = 30;  // Into a sorted structure.

template <size_t kDimensions>
std::vector<std::array<double, kDimensions>> InSweepOrder(const Points& corners) {
  std::vector<std::array<double, kDimensions>> sorted(corners.size());
  for (size_t i = 0; i < sorted.size(); ++i) {
    std::copy_n(corners[i].begin(), kDimensions, sorted[i].begin());
  }
  std::ranges::sort(sorted, [](const auto& a, const auto& b) { return a.back() > b.back(); });
  return sorted;
}

// A union of rectangles that start at the origin.
class Staircase {
 public:
  // Returns the area that the rectangle adds.
  double Add(double x, double y) {
    auto step = heights_.lower_bound(x);
    double floor = step == heights_.end() ? 0 : step->second;
    if (floor >= y) return 0;
    if (step != heights_.end() && step->first == x) step = heights_.erase(step);
    double added = 0;
    for (double right = x; right > 0;) {
      const bool is_first = step == heights_.begin();
      const double left = is_first ? 0 : std::prev(step)->first;
      added += (right - left) * (y - floor);
      if (is_first || std::prev(step)->second > y) break;
      floor = std::prev(step)->second;
      right = left;
      step = heights_.erase(std::prev(step));
    }
    heights_.emplace_hint(step, x, y);
    return added;
  }

 private:
  absl::btree_map<double, double> heights_;  // By width.
};

// A union of boxes that start at the origin.
class Solid {
 public:
  struct Corner {
    double x, y, z;
  };

  // Returns the volume that the box adds.
  double Add(const Corner& box, int64_t& work) {
    const auto level = std::ranges::partition_point(
        corners_, [&](const Corner& corner) { return corner.z >= box.z; });
    Exposure exposure{box};
    work -= std::ssize(corners_);
    // The nearest in height cover the most, and leave the rest nothing to do.
    for (auto taller = level; taller != corners_.begin();) {
      if (!exposure.Cover(*--taller, work)) return 0;
    }
    double added = 0;
    double top = box.z;
    auto lower = level;
    for (; lower != corners_.end() && exposure.area > 0; ++lower) {
      if (!exposure.Touches(*lower)) continue;
      added += exposure.area * (top - lower->z);
      top = lower->z;
      exposure.Cover(*lower, work);
    }
    const auto place = level - corners_.begin();
    const auto is_buried = [&](const Corner& c) { return (c.x <= box.x) & (c.y <= box.y); };
    corners_.erase(std::remove_if(level, lower, is_buried), lower);
    corners_.insert(corners_.begin() + place, box);
    return added + exposure.area * top;
  }

 private:
  // The part of a box's cross-section that no other box has covered yet.
  struct Exposure {
    Corner box;
    double area = box.x * box.y;
    double left = 0;  // Whole strips are covered up to these.
    double bottom = 0;
    Staircase covered;

    bool Touches(const Corner& other) const { return (other.x > left) & (other.y > bottom); }

    // Returns whether any of it is left.
    bool Cover(const Corner& other, int64_t& work) {
      if (!Touches(other)) return true;
      if (other.x >= box.x && other.y >= box.y) {
        area = 0;
        return false;
      }
      if (other.y >= box.y) left = other.x;
      if (other.x >= box.x) bottom = other.y;
      area -= covered.Add(std::min(other.x, box.x), std::min(other.y, box.y));
      work -= kWorkOfInsertion;
      return true;
    }
  };

  std::vector<Corner> corners_;  // Tallest first.
};

double Union2d(const Points& corners) {
  double area = 0;
  double width = 0;
  for (const auto& [x, y] : InSweepOrder<2>(corners)) {
    area += std::max(x - width, 0.0) * y;
    width = std::max(width, x);
  }
  return area;
}

double Union3d(const Points& corners) {
  Staircase section;
  double volume = 0;
  for (const auto& [x, y, z] : InSweepOrder<3>(corners)) volume += section.Add(x, y) * z;
  return volume;
}

double Union4d(const Points& corners, int64_t& work) {
  Solid section;
  double volume = 0;
  for (const auto& [x, y, z, w] : InSweepOrder<4>(corners)) {
    volume += section.Add({x, y, z}, work) * w;
    if (work < 0) break;
  }
  return volume;
}

bool Contains(Point outer, Point inner) {
  return std::equal(outer.begin(), outer.end(), inner.begin(), std::greater_equal<>());
}

// Adds `corner` to boxes of which none contains another, and keeps them so.
void AddOutermost(Point corner, std::vector<double>& boxes, int64_t& work) {
  const size_t size = corner.size();
  work -= std::ssize(boxes);
  for (size_t at = 0; at < boxes.size();) {
    const Point box(&boxes[at], size);
    if (Contains(box, corner)) return;
    if (Contains(corner, box)) {
      std::copy_backward(boxes.end() - size, boxes.end(), boxes.begin() + at + size);
      boxes.resize(boxes.size() - size);
    } else {
      at += size;
    }
  }
  boxes.insert(boxes.end(), corner.begin(), corner.end());
}

double Union(const Points& corners, int64_t& work);

// What a box adds to the cross-section is its own volume less the union of its overlaps.
double UnionByOverlaps(const Points& corners, int64_t& work) {
  const size_t last = corners.objective_count() - 1;
  std::vector<size_t> order(corners.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](size_t i) { return corners[i][last]; });
  std::vector<double> section;
  std::vector<double> overlap(last);
  double volume = 0;
  for (const size_t i : order) {
    const Point box = corners[i].first(last);
    std::vector<double> overlaps;
    for (size_t at = section.size(); at > 0;) {
      at -= last;
      for (size_t j = 0; j < last; ++j) overlap[j] = std::min(box[j], section[at + j]);
      AddOutermost(overlap, overlaps, work);
    }
    volume += (BoxVolume(box) - Union(Points(last, std::move(overlaps)), work)) * corners[i][last];
    if (work < 0) break;
    AddOutermost(box, section, work);
  }
  return volume;
}

double Union(const Points& corners, int64_t& work) {
  if (corners.size() <= 1) return corners.empty() ? 0 : BoxVolume(corners[0]);
  if (corners.objective_count() == 1) return std::ranges::max(corners.values());
  if (corners.objective_count() == 2) return Union2d(corners);
  if (corners.objective_count() == 3) return Union3d(corners);
  work -= kWorkOfInsertion * std::ssize(corners.values());
  if (work < 0) return 0;
  return corners.objective_count() == 4 ? Union4d(corners, work) : UnionByOverlaps(corners, work);
}

}  // namespace

double BoxVolume(Point corner) {
  return std::accumulate(corner.begin(), corner.end(), 1.0, std::multiplies<>());
}

std::optional<double> UnionVolume(const Points& corners, int64_t work) {
  const double volume = Union(corners, work);
  return work < 0 ? std::nullopt : std::optional(volume);
}

}  // namespace physarum::core
