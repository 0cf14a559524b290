#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/search/space/variable.h"

namespace physarum::core {

// A variable whose entry is the index of one of its levels.
class Discrete : public Variable {
 public:
  int64_t radix(size_t /*axis*/) const override { return levels_; }
  void Sample(Cell& cell, Random& random) const override;
  void SampleBand(Cell& cell, size_t band, size_t band_count, Random& random) const override;
  void Probe(Cell& cell, size_t axis, Reach reach, Random& random) const override;
  void Step(Cell& cell, size_t axis, double reach, Random& random) const override;
  void Nudge(Cell& cell, size_t axis, double fraction, Random& random) const override;
  bool Rises(CellView cell, size_t axis, Random& random) const override;

 protected:
  // The grid must outlive it.
  Discrete(const Grid& grid, size_t axis);

  int64_t last() const { return levels_ - 1; }
  int64_t Length(double reach) const;
  virtual void Jump(Cell& cell, int64_t length, Random& random) const = 0;

  const Grid& grid_;
  const int64_t levels_;

 private:
  const double log_levels_;
};

// Levels in order: integers, decimals with a step, a list of values, a bool.
class Ordinal : public Discrete {
 public:
  Ordinal(const Grid& grid, size_t axis) : Discrete(grid, axis) {}

  void Centre(Cell& cell, Random& random) const override;
  bool Exchange(Cell& cell, size_t axis, size_t other, bool rises, Reach reach,
                Random& random) const override;
  void Shift(Cell& cell, CellView from, CellView to, double length, Random& random) const override;
  void Mend(int64_t entry, Mender& mender, Random& random) const override;
  void Locate(CellView cell, double* places) const override;
  void NoteChange(CellView anchor, CellView cell, size_t axis, size_t first,
                  std::vector<Change>& changes) const override;
  double Difference(int64_t from, int64_t to) const override;

 private:
  void Jump(Cell& cell, int64_t length, Random& random) const override;
};

// Levels with no order. None is between two others, and any two are equally far apart.
class Categorical final : public Discrete {
 public:
  Categorical(const Grid& grid, size_t axis) : Discrete(grid, axis) {}

  bool Exchange(Cell& cell, size_t axis, size_t other, bool rises, Reach reach,
                Random& random) const override;
  void Shift(Cell& cell, CellView from, CellView to, double length, Random& random) const override;
  void Mend(int64_t entry, Mender& mender, Random& random) const override;
  void Locate(CellView cell, double* places) const override;

 private:
  void Jump(Cell& cell, int64_t length, Random& random) const override;
};

}  // namespace physarum::core
