#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/problem/grid.h"
#include "core/random.h"

namespace physarum::core {

// A range of step lengths, on a logarithmic scale from the finest (0) to the whole range (1).
struct Reach {
  double low = 0;
  double high = 1;

  double Draw(Random& random) const { return low + (high - low) * random.Uniform(); }
};

// How a cell differs from another, in one coordinate.
struct Change {
  size_t coordinate;
  double place;
};

// What a variable can ask while it looks for a value that mends a cell's constraints.
class Mender {
 public:
  virtual ~Mender() = default;

  // Given that `probe` is `probe_step` from the present entry, estimates the best step.
  virtual double BestStep(int64_t probe, double probe_step) = 0;

  // Puts the entry in the cell, and returns whether it stays there.
  virtual bool Try(int64_t entry) = 0;
};

// One variable as a search sees it: how to sample it, move it, and measure it. It owns a run of a
// cell's axes and touches no others; all but a permutation own one.
//
// It knows nothing of conditions. The cell that it changes has a value for it, and a move may leave
// that as it was.
class Variable {
 public:
  virtual ~Variable() = default;

  size_t first_axis() const { return first_axis_; }
  size_t end_axis() const { return first_axis_ + axis_count_; }

  // Counting. Each value is spelt by one digit for each axis, below that axis's radix.
  virtual int64_t radix(size_t axis) const = 0;
  virtual void Spell(Cell& /*digits*/) const {}  // Turns the digits into entries.

  // Sampling. These need no value in the cell.
  virtual void Sample(Cell& cell, Random& random) const = 0;
  virtual void SampleBand(Cell& cell, size_t band, size_t band_count, Random& random) const = 0;
  virtual void Centre(Cell& /*cell*/, Random& /*random*/) const {}  // If it has one.

  // Moves of the value at `axis`: by a length drawn from a reach, by up to the length at a point of
  // one, and by about a fraction of the range.
  virtual void Probe(Cell& cell, size_t axis, Reach reach, Random& random) const = 0;
  virtual void Step(Cell& cell, size_t axis, double reach, Random& random) const = 0;
  virtual void Nudge(Cell& cell, size_t axis, double fraction, Random& random) const = 0;

  // Trades with another axis of the grid so that their total stays the same, if they are alike.
  virtual bool Rises(CellView cell, size_t axis, Random& random) const = 0;
  virtual bool Exchange(Cell& cell, size_t axis, size_t other, bool rises, Reach reach,
                        Random& random) const = 0;

  // Moves that learn from two cells whose values differ: by `length` times the step from one to the
  // other, and by taking about a `share` of what is new in `to`.
  virtual void Shift(Cell& cell, CellView from, CellView to, double length,
                     Random& random) const = 0;
  virtual void Graft(Cell& cell, CellView /*from*/, CellView to, double share,
                     Random& random) const {
    if (random.Chance(share)) cell[first_axis_] = to[first_axis_];
  }

  // Offers the mender a few entries for the axis. Put is how it should set one, and set it back.
  virtual void Mend(int64_t entry, Mender& mender, Random& random) const = 0;
  virtual void Put(Cell& cell, size_t axis, int64_t entry) const { cell[axis] = entry; }

  // Makes moves finer as the effort, in cells, on each part of the front grows.
  virtual void Refine(double /*effort*/) {}

  // Distance. A value, or its absence, has a place on each of the variable's coordinates. The gap
  // between two places is their difference, but at most 1.
  virtual size_t coordinate_count() const { return 1; }
  virtual size_t CoordinateAt(CellView /*cell*/, size_t /*axis*/) const { return 0; }
  virtual void Locate(CellView cell, double* places) const = 0;

  // Appends what follows from `cell` differing from `anchor` at `axis`. Coordinates count from
  // `first`.
  virtual void NoteChange(CellView /*anchor*/, CellView cell, size_t /*axis*/, size_t first,
                          std::vector<Change>& changes) const {
    Locate(cell, &changes.emplace_back(Change{first}).place);
  }

  // For an ordered variable, the step between two entries as a share of the range, on no scale.
  virtual double Difference(int64_t /*from*/, int64_t /*to*/) const { return 0; }

 protected:
  // The place of an ordered variable that is inactive: the variables that its condition reads
  // already say that much, so it need only be near every value.
  static constexpr double kInactivePlace = 0.5;

  explicit Variable(size_t first_axis, size_t axis_count = 1)
      : first_axis_(first_axis), axis_count_(axis_count) {}

 private:
  const size_t first_axis_;
  const size_t axis_count_;
};

}  // namespace physarum::core
