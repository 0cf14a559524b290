#include "core/search/pca/lattice.h"

#include <algorithm>
#include <set>

namespace physarum::core {

Lattice::Lattice(const Grid& grid, Neighbourhood neighbourhood, Random& random)
    : grid_(grid), neighbourhood_(neighbourhood) {
  for (size_t axis = 0; axis < grid.size(); ++axis) {
    if (grid[axis].levels > 1) axes_.push_back(axis);
  }
  const bool diagonal = neighbourhood == Neighbourhood::kDiagonal;
  const size_t patterns = size_t{1} << dimensions();
  // Half of the diagonal patterns are the negations of the other half.
  for (size_t bits = diagonal ? 0 : 1; bits < (diagonal ? patterns / 2 : patterns); ++bits) {
    Step& step = steps_.emplace_back();
    for (size_t i = 0; i < dimensions(); ++i) {
      const bool set = (bits >> i & 1) != 0;
      if (set || diagonal) step.push_back({axes_[i], set ? 1 : -1});
    }
  }
  if (is_sampled()) Resample(random);
}

size_t Lattice::dimensions() const { return std::min(axes_.size(), kMostDimensions); }

void Lattice::Resample(Random& random) {
  std::set<std::vector<int64_t>> drawn;
  for (Step& step : steps_) {
    std::vector<int64_t> key;
    do {
      step = RandomStep(random);
      key.clear();
      for (const Shift& shift : step)
        key.push_back(static_cast<int64_t>(shift.axis + 1) * shift.sign);
    } while (!drawn.insert(key).second);
  }
}

Lattice::Step Lattice::RandomStep(Random& random) const {
  Step step;
  if (neighbourhood_ == Neighbourhood::kDiagonal) {
    for (const size_t axis : axes_)
      step.push_back({axis, step.empty() || random.Chance(0.5) ? 1 : -1});
    return step;
  }
  // Mostly short steps: one along many axes at once nearly always leaves a grid of few levels.
  std::set<size_t> axes;
  do {
    axes.insert(axes_[random.Below(axes_.size())]);
  } while (random.Chance(0.5));
  for (const size_t axis : axes) step.push_back({axis, 1});
  return step;
}

bool Lattice::FindNeighbour(CellView cell, size_t direction, Cell& neighbour) const {
  neighbour.assign(cell.begin(), cell.end());
  for (const auto [axis, sign] : steps_[direction / 2]) {
    neighbour[axis] += direction % 2 == 0 ? sign : -sign;
    if (neighbour[axis] < 0 || neighbour[axis] >= grid_[axis].levels) return false;
  }
  return true;
}

}  // namespace physarum::core
