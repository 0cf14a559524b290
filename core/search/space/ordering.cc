#include "core/search/space/ordering.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/search/portable_math.h"

namespace physarum::core {
namespace {

// Of an item that is left out: as far as can be from every position.
constexpr double kPlaceOutside = -1;

}  // namespace

// Each digit picks one of the items that are left, as in a Fisher-Yates shuffle.
void Ordering::Spell(Cell& digits) const {
  std::vector<int64_t> items(items_);
  std::iota(items.begin(), items.end(), 0);
  const absl::Span<int64_t> order = OrderIn(digits);
  for (size_t slot = 0; slot < slots_; ++slot) {
    std::swap(items[slot], items[slot + order[slot]]);
    order[slot] = items[slot];
  }
}

void Ordering::Sample(Cell& cell, Random& random) const { SampleBand(cell, 0, 1, random); }

void Ordering::SampleBand(Cell& cell, size_t band, size_t band_count, Random& random) const {
  for (size_t axis = first_axis(); axis < end_axis(); ++axis)
    cell[axis] = random.Below(radix(axis));
  cell[first_axis()] = (band * items_ + cell[first_axis()]) / band_count;
  Spell(cell);
}

void Ordering::Rearrange(Cell& cell, size_t axis, size_t length, Random& random) const {
  const absl::Span<int64_t> order = OrderIn(cell);
  const size_t slot = axis - first_axis();
  if (slots_ == 1 || (slots_ < items_ && random.Chance(0.5))) {
    return Put(cell, axis, random.Below(items_));
  }
  const bool later = slot == 0 || (slot + 1 != slots_ && random.Chance(0.5));
  const size_t other = later ? std::min(slot + length, slots_ - 1) : slot - std::min(length, slot);
  int64_t* first = &order[std::min(slot, other)];
  int64_t* last = &order[std::max(slot, other)];
  switch (random.Below(3)) {
    case 0:
      return std::swap(*first, *last);
    case 1:
      return std::reverse(first, last + 1);
    default:
      std::rotate(first, later ? first + 1 : last, last + 1);
  }
}

void Ordering::Probe(Cell& cell, size_t axis, Reach reach, Random& random) const {
  Step(cell, axis, reach.Draw(random), random);
}

void Ordering::Step(Cell& cell, size_t axis, double reach, Random& random) const {
  Rearrange(cell, axis, std::max<size_t>(Exp(reach * Log(slots_)), 1), random);
}

void Ordering::Nudge(Cell& cell, size_t axis, double fraction, Random& random) const {
  Rearrange(cell, axis, 1 + static_cast<size_t>(fraction * slots_), random);
}

bool Ordering::Exchange(Cell& cell, size_t axis, size_t other, bool /*rises*/, Reach /*reach*/,
                        Random& /*random*/) const {
  if (other < first_axis() || other >= end_axis()) return false;
  std::swap(cell[axis], cell[other]);
  return true;
}

void Ordering::Shift(Cell& cell, CellView from, CellView to, double length, Random& random) const {
  if (length < 0) std::swap(from, to);
  Graft(cell, from, to, std::abs(length), random);
}

void Ordering::Graft(Cell& cell, CellView from, CellView to, double share, Random& random) const {
  for (size_t axis = first_axis(); axis < end_axis(); ++axis) {
    if (from[axis] != to[axis] && random.Chance(share)) Put(cell, axis, to[axis]);
  }
}

void Ordering::Mend(int64_t entry, Mender& mender, Random& random) const {
  const auto other = static_cast<int64_t>(random.Below(items_ - 1));
  mender.Try(other < entry ? other : other + 1);
}

void Ordering::Put(Cell& cell, size_t axis, int64_t entry) const {
  const absl::Span<int64_t> order = OrderIn(cell);
  if (int64_t* holder = std::ranges::find(order, entry); holder != order.end())
    *holder = cell[axis];
  cell[axis] = entry;
}

double Ordering::PlaceOf(size_t slot) const {
  return static_cast<double>(slot) / std::max<size_t>(slots_ - 1, 1);
}

void Ordering::Locate(CellView cell, double* places) const {
  std::fill_n(places, items_, kPlaceOutside);
  const CellView order = OrderIn(cell);
  if (order[0] == kInactive) return;
  for (size_t slot = 0; slot < slots_; ++slot) places[order[slot]] = PlaceOf(slot);
}

void Ordering::NoteChange(CellView anchor, CellView cell, size_t axis, size_t first,
                          std::vector<Change>& changes) const {
  if (cell[axis] != kInactive)
    changes.push_back({first + cell[axis], PlaceOf(axis - first_axis())});
  if (anchor[axis] == kInactive || (slots_ == items_ && cell[axis] != kInactive)) return;
  if (std::ranges::count(OrderIn(cell), anchor[axis]) == 0) {
    changes.push_back({first + anchor[axis], kPlaceOutside});
  }
}

}  // namespace physarum::core
