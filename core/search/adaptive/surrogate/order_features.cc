#include "core/search/adaptive/surrogate/order_features.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace physarum::core::adaptive {

Rearrangement OrderFeatures::DrawMove(Random& random) const {
  using enum Rearrangement;
  switch (aspect_) {
    case Aspect::kPrecedence:
      return random.Chance(0.5) ? kInsert : kSwap;
    case Aspect::kRing:
      return std::array{kReverse, kReverse, kInsert, kCarry}[random.Below(4)];
    case Aspect::kSuccession:
      return std::array{kSwap, kInsert, kCarry}[random.Below(3)];
    case Aspect::kSlot:
      break;
  }
  return kSwap;
}

void OrderFeatures::Add(size_t row, size_t column, float value) {
  features_.push_back({static_cast<uint32_t>(row * side() + column), value});
}

absl::Span<const Feature> OrderFeatures::OfStep(CellView from, CellView to) {
  const CellView before = ordering_.OrderIn(from);
  const CellView after = ordering_.OrderIn(to);
  features_.clear();
  const size_t first = std::ranges::mismatch(before, after).in1 - before.begin();
  if (first == before.size()) return {};
  size_t last = before.size() - 1;
  while (before[last] == after[last]) --last;
  if (aspect_ == Aspect::kPrecedence) {
    if (before.size() < ordering_.item_count()) {
      AddPrecedences(Extend(before, whole_before_), Extend(after, whole_after_));
    } else {
      AddPrecedences(before.subspan(first, last + 1 - first),
                     after.subspan(first, last + 1 - first));
    }
  } else if (aspect_ == Aspect::kSlot) {
    for (size_t slot = first; slot <= last; ++slot) {
      if (before[slot] == after[slot]) continue;
      Add(before[slot], slot, -1);
      Add(after[slot], slot, 1);
    }
  } else {
    AddLinks(before, first, last, -1);
    AddLinks(after, first, last, 1);
  }
  return features_;
}

// Those into, within and out of a stretch of slots.
void OrderFeatures::AddLinks(CellView order, size_t first, size_t last, float sign) {
  const bool is_ring = aspect_ == Aspect::kRing;
  const auto depot = static_cast<int64_t>(ordering_.item_count());
  // In a ring, the link out of the last slot is the one into the first.
  const size_t end = is_ring && first == 0 ? std::min(last + 1, order.size() - 1) : last + 1;
  for (size_t slot = first; slot <= end; ++slot) {
    int64_t from = slot > 0 ? order[slot - 1] : is_ring ? order.back() : depot;
    int64_t to = slot < order.size() ? order[slot] : is_ring ? order.front() : depot;
    if (is_ring && from > to) std::swap(from, to);
    Add(from, to, sign);
  }
}

// Follows an order with a mark, and then with the items that it leaves out.
CellView OrderFeatures::Extend(CellView order, Cell& whole) {
  ranks_.assign(side(), 0);
  for (const int64_t item : order) ranks_[item] = 1;
  whole.assign(order.begin(), order.end());
  for (auto item = static_cast<int64_t>(side()); item-- > 0;) {
    if (ranks_[item] == 0) whole.push_back(item);
  }
  return whole;
}

// An insertion sort swaps just the pairs that two orders put differently.
void OrderFeatures::AddPrecedences(CellView before, CellView after) {
  ranks_.resize(side());
  for (size_t rank = 0; rank < after.size(); ++rank) ranks_[after[rank]] = rank;
  sorted_.assign(before.begin(), before.end());
  for (size_t next = 1; next < sorted_.size(); ++next) {
    for (size_t i = next; i > 0 && ranks_[sorted_[i]] < ranks_[sorted_[i - 1]]; --i) {
      std::swap(sorted_[i - 1], sorted_[i]);
      const auto [low, high] = std::minmax(sorted_[i - 1], sorted_[i]);
      Add(low, high, sorted_[i - 1] == low ? 1 : -1);
    }
  }
}

}  // namespace physarum::core::adaptive
