#include "core/search/space/discrete.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/search/portable_math.h"

namespace physarum::core {

Discrete::Discrete(const Grid& grid, size_t axis)
    : Variable(axis), grid_(grid), levels_(grid[axis].levels), log_levels_(Log(levels_)) {}

void Discrete::Sample(Cell& cell, Random& random) const {
  cell[first_axis()] = random.Below(levels_);
}

void Discrete::SampleBand(Cell& cell, size_t band, size_t band_count, Random& random) const {
  const __int128_t band_start = static_cast<__int128_t>(band) * levels_;
  cell[first_axis()] = static_cast<int64_t>((band_start + random.Below(levels_)) / band_count);
}

int64_t Discrete::Length(double reach) const {
  return std::clamp<int64_t>(Exp(reach * log_levels_), 1, last());
}

void Discrete::Probe(Cell& cell, size_t /*axis*/, Reach reach, Random& random) const {
  Jump(cell, levels_ == 2 ? 1 : Length(reach.Draw(random)), random);
}

void Discrete::Step(Cell& cell, size_t /*axis*/, double reach, Random& random) const {
  Jump(cell, 1 + random.Below(Length(reach)), random);
}

void Discrete::Nudge(Cell& cell, size_t /*axis*/, double fraction, Random& random) const {
  Jump(cell, 1 + static_cast<int64_t>(std::min(fraction, 0.99) * last()), random);
}

bool Discrete::Rises(CellView cell, size_t axis, Random& random) const {
  return cell[axis] == 0 || (cell[axis] != last() && random.Chance(0.5));
}

void Ordinal::Centre(Cell& cell, Random& random) const {
  cell[first_axis()] = (levels_ - random.Below(2)) / 2;  // An even number has two middles.
}

void Ordinal::Jump(Cell& cell, int64_t length, Random& random) const {
  int64_t& index = cell[first_axis()];
  const bool rises = Discrete::Rises(cell, first_axis(), random);
  index = std::clamp<int64_t>(rises ? index + length : index - length, 0, last());
}

bool Ordinal::Exchange(Cell& cell, size_t axis, size_t other, bool rises, Reach reach,
                       Random& random) const {
  if (!grid_[other].ordered || std::holds_alternative<Axis::Continuous>(grid_[other].kind)) {
    return false;
  }
  const size_t raised = rises ? axis : other;
  const size_t lowered = rises ? other : axis;
  const int64_t room = std::min(grid_[raised].levels - 1 - cell[raised], cell[lowered]);
  if (room == 0) return false;
  const int64_t amount = std::min(room, Length(reach.Draw(random)));
  cell[raised] += amount;
  cell[lowered] -= amount;
  return true;
}

void Ordinal::Shift(Cell& cell, CellView from, CellView to, double length, Random& random) const {
  const size_t axis = first_axis();
  // Rounding at random lets a short step move some of many coarse variables.
  const double levels = levels_;
  const double step =
      std::clamp(length * (to[axis] - from[axis]) + random.Uniform(), -levels, levels);
  const auto whole = static_cast<int64_t>(step);
  cell[axis] = std::clamp<int64_t>(cell[axis] + whole - (whole > step ? 1 : 0), 0, last());
}

void Ordinal::Mend(int64_t entry, Mender& mender, Random& random) const {
  if (levels_ == 2) {
    mender.Try(1 - entry);
    return;
  }
  // One level of a very fine axis may be lost in rounding.
  const int64_t probe = (entry > last() / 2 ? -1 : 1) * (1 + (last() >> 30));
  const double step = mender.BestStep(entry + probe, probe);
  if (!std::isnormal(step)) {  // No slope to follow.
    mender.Try(random.Below(levels_));
    return;
  }
  const auto try_length = [&](double length) {
    const auto levels = static_cast<int64_t>(std::min<double>(length, last()));
    return mender.Try(std::clamp<int64_t>(step > 0 ? entry + levels : entry - levels, 0, last()));
  };
  // Exact steps only creep towards a corner of several constraints; longer ones get inside it.
  const double length = std::abs(step) * (1 - 1e-9);
  if (random.Chance(0.5) && try_length(length * (1 + random.Uniform()) + 1)) return;
  if (!try_length(length + 1)) try_length(length * random.Uniform());
}

void Ordinal::Locate(CellView cell, double* places) const {
  const int64_t index = cell[first_axis()];
  *places = index == kInactive ? kInactivePlace
                               : static_cast<double>(index) / std::max<int64_t>(last(), 1);
}

// The models' innermost call, so it spares a second dispatch.
void Ordinal::NoteChange(CellView /*anchor*/, CellView cell, size_t /*axis*/, size_t first,
                         std::vector<Change>& changes) const {
  Change change{first};
  Ordinal::Locate(cell, &change.place);
  changes.push_back(change);
}

double Ordinal::Difference(int64_t from, int64_t to) const {
  return static_cast<double>(to - from) / last();
}

void Categorical::Jump(Cell& cell, int64_t /*length*/, Random& random) const {
  int64_t& index = cell[first_axis()];
  const int64_t other = random.Below(last());
  index = other < index ? other : other + 1;
}

bool Categorical::Exchange(Cell& cell, size_t axis, size_t other, bool /*rises*/, Reach /*reach*/,
                           Random& /*random*/) const {
  const Axis& partner = grid_[other];
  if (partner.ordered || partner.levels != levels_ || cell[axis] == cell[other] ||
      std::holds_alternative<Axis::Slot>(partner.kind)) {
    return false;
  }
  std::swap(cell[axis], cell[other]);
  return true;
}

void Categorical::Shift(Cell& cell, CellView from, CellView to, double length,
                        Random& random) const {
  const size_t axis = first_axis();
  if (random.Chance(std::abs(length))) cell[axis] = length > 0 ? to[axis] : from[axis];
}

void Categorical::Mend(int64_t entry, Mender& mender, Random& random) const {
  mender.Try(levels_ == 2 ? 1 - entry : random.Below(levels_));
}

void Categorical::Locate(CellView cell, double* places) const {
  *places = static_cast<double>(std::max<int64_t>(cell[first_axis()], -1));
}

}  // namespace physarum::core
