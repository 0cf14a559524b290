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
  const absl::Span<int64_t> order = SlotsOf(digits);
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

void Ordering::Rearrange(Cell& cell, Rearrangement how, Random& random) const {
  const size_t slot = random.Below(slots_);
  const size_t other = random.Below(slots_ - 1);
  Rearrange(cell, how, slot, other < slot ? other : other + 1, random);
}

void Ordering::Rearrange(Cell& cell, Rearrangement how, size_t slot, size_t other,
                         Random& random) const {
  // The more items are left out, the more often one of them comes in.
  if (slots_ == 1 || (slots_ < items_ && random.Below(items_ + slots_) >= 2 * slots_)) {
    Put(cell, first_axis() + slot, random.Below(items_));
    if (slots_ == 1 || how != Rearrangement::kInsert) return;
  }
  int64_t* first = &SlotsOf(cell)[std::min(slot, other)];
  int64_t* last = &SlotsOf(cell)[std::max(slot, other)];
  if (how == Rearrangement::kSwap) return std::swap(*first, *last);
  if (how == Rearrangement::kReverse) return std::reverse(first, last + 1);
  const ptrdiff_t carried =
      how == Rearrangement::kInsert ? 1 : std::min(2 + random.Below(ptrdiff_t{3}), last - first);
  std::rotate(first, slot < other ? first + carried : last + 1 - carried, last + 1);
}

// By any kind of move.
void Ordering::Displace(Cell& cell, size_t axis, size_t length, Random& random) const {
  const size_t slot = axis - first_axis();
  const bool later = slot == 0 || (slot + 1 != slots_ && random.Chance(0.5));
  const size_t other = later ? std::min(slot + length, slots_ - 1) : slot - std::min(length, slot);
  Rearrange(cell, static_cast<Rearrangement>(random.Below(3)), slot, other, random);
}

void Ordering::Probe(Cell& cell, size_t axis, Reach reach, Random& random) const {
  Step(cell, axis, reach.Draw(random), random);
}

void Ordering::Step(Cell& cell, size_t axis, double reach, Random& random) const {
  Displace(cell, axis, std::max<size_t>(Exp(reach * Log(slots_)), 1), random);
}

void Ordering::Nudge(Cell& cell, size_t axis, double fraction, Random& random) const {
  Displace(cell, axis, 1 + static_cast<size_t>(fraction * slots_), random);
}

bool Ordering::Exchange(Cell& cell, size_t axis, size_t other, bool /*rises*/, Reach /*reach*/,
                        Random& /*random*/) const {
  if (other < first_axis() || other >= end_axis()) return false;
  std::swap(cell[axis], cell[other]);
  return true;
}

// An item that is left out comes after the last slot.
std::vector<size_t> Ordering::PositionsIn(CellView cell) const {
  std::vector<size_t> positions(items_, slots_);
  for (size_t slot = 0; slot < slots_; ++slot) positions[OrderIn(cell)[slot]] = slot;
  return positions;
}

// Items travel as they did between the two cells: each part of the way, or some the whole way.
void Ordering::Shift(Cell& cell, CellView from, CellView to, double length, Random& random) const {
  const std::vector<size_t> own = PositionsIn(cell);
  const std::vector<size_t> start = PositionsIn(from);
  const std::vector<size_t> end = PositionsIn(to);
  const bool all_travel = random.Chance(0.5);
  std::vector<std::pair<double, int64_t>> keys;
  for (size_t item = 0; item < items_; ++item) {
    const double share = all_travel                        ? length
                         : random.Chance(std::abs(length)) ? std::copysign(1, length)
                                                           : 0;
    const double step = static_cast<double>(end[item]) - static_cast<double>(start[item]);
    keys.emplace_back(own[item] + share * step + 0.9 * random.Uniform(), item);
  }
  std::ranges::sort(keys);
  for (size_t slot = 0; slot < slots_; ++slot) SlotsOf(cell)[slot] = keys[slot].second;
}

// Takes items' neighbours, their slots, or their order within a stretch.
void Ordering::Graft(Cell& cell, CellView from, CellView to, double share, Random& random) const {
  const size_t kind = random.Below(3);
  if (kind == 0) return GraftLinks(cell, from, to, share, random);
  const size_t length = std::min<size_t>(1 + share * slots_, slots_);
  const size_t start = random.Below(slots_ - length + 1);
  if (kind == 1) {
    for (size_t axis = first_axis() + start; axis < first_axis() + start + length; ++axis) {
      if (from[axis] != to[axis]) Put(cell, axis, to[axis]);
    }
    return;
  }
  const std::vector<size_t> positions = PositionsIn(to);
  std::ranges::stable_sort(SlotsOf(cell).subspan(start, length), {},
                           [&](int64_t item) { return positions[item]; });
}

// Each link is made by a reversal, which breaks only two others.
void Ordering::GraftLinks(Cell& cell, CellView from, CellView to, double share,
                          Random& random) const {
  const absl::Span<int64_t> order = SlotsOf(cell);
  const CellView donor = OrderIn(to);
  const std::vector<size_t> old = PositionsIn(from);
  for (size_t slot = 1; slot < slots_; ++slot) {
    const auto [low, high] = std::minmax(old[donor[slot - 1]], old[donor[slot]]);
    if ((high == low + 1 && high < slots_) || !random.Chance(share)) continue;
    int64_t* one = std::ranges::find(order, donor[slot - 1]);
    int64_t* other = std::ranges::find(order, donor[slot]);
    if (one > other) std::swap(one, other);
    if (other != order.end()) std::reverse(one + 1, other + 1);
  }
}

void Ordering::Mend(int64_t entry, Mender& mender, Random& random) const {
  const auto other = static_cast<int64_t>(random.Below(items_ - 1));
  mender.Try(other < entry ? other : other + 1);
}

void Ordering::Put(Cell& cell, size_t axis, int64_t entry) const {
  const absl::Span<int64_t> order = SlotsOf(cell);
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
