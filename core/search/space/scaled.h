#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/search/portable_math.h"
#include "core/search/space/variable.h"

namespace physarum::core {

// A variable that is sampled and moved by its place, from 0 to 1, on a scale. `Base` counts its
// values and supplies what no scale affects.
template <typename Base>
class Scaled : public Base {
 public:
  void Sample(Cell& cell, Random& random) const override { SampleBand(cell, 0, 1, random); }

  void SampleBand(Cell& cell, size_t band, size_t band_count, Random& random) const override {
    cell[this->first_axis()] = Quantile((band + random.Uniform()) / band_count);
  }

  void Centre(Cell& cell, Random& /*random*/) const override {
    cell[this->first_axis()] = EntryNear(0.5, 0.05);
  }

  void Probe(Cell& cell, size_t axis, Reach reach, Random& random) const override {
    Nudge(cell, axis, LengthAt(cell[axis], reach.Draw(random)), random);
  }

  void Step(Cell& cell, size_t axis, double reach, Random& random) const override {
    Nudge(cell, axis, LengthAt(cell[axis], reach) * random.Uniform(), random);
  }

  void Nudge(Cell& cell, size_t axis, double fraction, Random& random) const override {
    const double length = std::max(fraction, Finest(cell[axis]));
    const bool rises = this->Rises(cell, axis, random);
    const int64_t entry =
        EntryNear(PlaceOf(cell[axis]) + (rises ? length : -length), kSlack * length);
    cell[axis] = rises ? std::max(entry, cell[axis] + 1) : std::min(entry, cell[axis] - 1);
  }

  void Shift(Cell& cell, CellView from, CellView to, double length,
             Random& /*random*/) const override {
    const size_t axis = this->first_axis();
    const double step = length * (PlaceOf(to[axis]) - PlaceOf(from[axis]));
    const double finest = Finest(cell[axis]);
    if (std::abs(step) < finest / 2) return;
    cell[axis] =
        EntryNear(PlaceOf(cell[axis]) + step, std::max(kShiftSlack * std::abs(step), finest / 2));
  }

  void Locate(CellView cell, double* places) const override {
    const int64_t entry = cell[this->first_axis()];
    *places = entry == kInactive ? Variable::kInactivePlace : PlaceOf(entry);
  }

  void NoteChange(CellView /*anchor*/, CellView cell, size_t /*axis*/, size_t first,
                  std::vector<Change>& changes) const override {
    Scaled::Locate(cell, &changes.emplace_back(Change{first}).place);
  }

 protected:
  using Base::Base;

  // The share of its length by which a move may miss, to land on a rounder value. One that follows
  // a line through other cells must keep closer to it.
  static constexpr double kSlack = 0.3;
  static constexpr double kShiftSlack = 0.03;

  virtual double PlaceOf(int64_t entry) const = 0;

  // A value within about `slack` of the place, or else the nearest. The place may be past an end.
  virtual int64_t EntryNear(double place, double slack) const = 0;

  // The value below which that share of all samples fall.
  virtual int64_t Quantile(double share) const = 0;

  // The length of the shortest move from the entry.
  virtual double Finest(int64_t entry) const = 0;

  double LengthAt(int64_t entry, double reach) const {
    return Exp((1 - reach) * Log(Finest(entry)));
  }
};

}  // namespace physarum::core
