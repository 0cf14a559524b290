#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/search/space/variable.h"

namespace physarum::core {

// The moves of a permutation.
enum class Rearrangement {
  kSwap,     // Two items trade places.
  kInsert,   // One item goes elsewhere.
  kReverse,  // A stretch is turned round.
  kCarry,    // A few items in a row go elsewhere.
  kCount,
};

// A permutation, or an ordered choice of some of its items. Its coordinates are the items'
// positions.
class Ordering final : public Variable {
 public:
  Ordering(size_t first_axis, size_t slot_count, size_t item_count)
      : Variable(first_axis, slot_count), slots_(slot_count), items_(item_count) {}

  size_t slot_count() const { return slots_; }
  size_t item_count() const { return items_; }
  CellView OrderIn(CellView cell) const { return cell.subspan(first_axis(), slots_); }

  void Rearrange(Cell& cell, Rearrangement how, Random& random) const;

  int64_t radix(size_t axis) const override { return items_ - (axis - first_axis()); }
  void Spell(Cell& digits) const override;
  void Sample(Cell& cell, Random& random) const override;
  void SampleBand(Cell& cell, size_t band, size_t band_count, Random& random) const override;
  void Probe(Cell& cell, size_t axis, Reach reach, Random& random) const override;
  void Step(Cell& cell, size_t axis, double reach, Random& random) const override;
  void Nudge(Cell& cell, size_t axis, double fraction, Random& random) const override;
  bool Rises(CellView /*cell*/, size_t /*axis*/, Random& /*random*/) const override { return true; }
  bool Exchange(Cell& cell, size_t axis, size_t other, bool rises, Reach reach,
                Random& random) const override;
  void Shift(Cell& cell, CellView from, CellView to, double length, Random& random) const override;
  void Graft(Cell& cell, CellView from, CellView to, double share, Random& random) const override;
  void Mend(int64_t entry, Mender& mender, Random& random) const override;
  void Put(Cell& cell, size_t axis, int64_t entry) const override;
  size_t coordinate_count() const override { return items_; }
  size_t CoordinateAt(CellView cell, size_t axis) const override { return cell[axis]; }
  void Locate(CellView cell, double* places) const override;
  void NoteChange(CellView anchor, CellView cell, size_t axis, size_t first,
                  std::vector<Change>& changes) const override;

 private:
  absl::Span<int64_t> SlotsOf(Cell& cell) const { return {&cell[first_axis()], slots_}; }
  double PlaceOf(size_t slot) const;
  void Rearrange(Cell& cell, Rearrangement how, size_t slot, size_t other, Random& random) const;
  void Displace(Cell& cell, size_t axis, size_t length, Random& random) const;
  void GraftLinks(Cell& cell, CellView from, CellView to, double share, Random& random) const;
  std::vector<size_t> PositionsIn(CellView cell) const;

  const size_t slots_;
  const size_t items_;
};

}  // namespace physarum::core
