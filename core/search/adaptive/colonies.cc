#include "core/search/adaptive/colonies.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/search/adaptive/point_set.h"

namespace physarum::core::adaptive {
namespace {

double Dot(Point a, const double* b) { return std::inner_product(a.begin(), a.end(), b, 0.0); }

std::vector<double> RandomDirection(size_t dimensions, Random& random) {
  std::vector<double> direction(dimensions);
  for (double& coordinate : direction) coordinate = 1 - random.Uniform();
  const double length = std::sqrt(Dot(direction, direction.data()));
  for (double& coordinate : direction) coordinate /= length;
  return direction;
}

}  // namespace

Colonies::Colonies(size_t count, size_t objective_count, Random& random) : champions_(count) {
  // Each direction is the one, of many drawn, that lies farthest from those before it.
  for (size_t colony = 0; colony < count; ++colony) {
    std::vector<double> farthest;
    double least_cosine = kInfinity;
    for (int draw = 0; draw < 32; ++draw) {
      std::vector<double> direction = RandomDirection(objective_count, random);
      const double cosine =
          colony == 0 ? 0 : Dot(direction, &directions_[TerritoryOf(direction) * objective_count]);
      if (cosine < least_cosine) {
        least_cosine = cosine;
        farthest = std::move(direction);
      }
    }
    directions_.insert(directions_.end(), farthest.begin(), farthest.end());
  }
}

size_t Colonies::TerritoryOf(Point point) const {
  size_t nearest = 0;
  double greatest = -kInfinity;
  for (size_t colony = 0; colony * point.size() < directions_.size(); ++colony) {
    const double along = Dot(point, &directions_[colony * point.size()]);
    nearest = along > greatest ? colony : nearest;
    greatest = std::max(greatest, along);
  }
  return nearest;
}

double Colonies::Height(Point point) { return std::accumulate(point.begin(), point.end(), 0.0); }

double Colonies::Offer(CellId id, Point point) {
  if (champions_.empty()) return 0;
  Champion& champion = champions_[TerritoryOf(point)];
  const double height = Height(point);
  const double lead = champion.id == kNoCell ? 0 : champion.height - height;
  if (lead < 0) return 0;
  champion = {id, height};
  return lead;
}

void Colonies::Reassign(const SpatialMemory& memory, const Scales& scales) {
  std::vector<double> point;
  for (const Champion& old : std::exchange(champions_, std::vector<Champion>(champions_.size()))) {
    if (old.id == kNoCell) continue;
    scales.Project(memory.objectives(old.id), point);
    Offer(old.id, point);
  }
}

CellId Colonies::Pick(Random& random) const {
  CellId id = kNoCell;
  while (id == kNoCell) id = champions_[random.Below(champions_.size())].id;
  return id;
}

}  // namespace physarum::core::adaptive
