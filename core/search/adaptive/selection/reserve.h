#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/random.h"
#include "core/search/spatial_memory.h"

namespace physarum::core::adaptive {

// The few cells that come closest to the front without being on it. They keep variety when the
// front is one point, and lead the way while nothing is feasible.
class Reserve {
 public:
  explicit Reserve(size_t capacity) : capacity_(capacity) {}

  bool empty() const { return entries_.empty(); }
  void Clear() { entries_.clear(); }

  // A higher merit is better. Returns by how much the cell beats the best so far, or 0.
  double Offer(CellId id, double merit) {
    if (entries_.size() == capacity_) {
      if (merit < entries_.back().merit) return 0;
      entries_.pop_back();
    }
    const double lead = empty() ? 0 : std::max(0.0, merit - entries_.front().merit);
    // Ahead of its equals, so that the reserve drifts across a plateau.
    entries_.insert(std::ranges::lower_bound(entries_, merit, std::greater<>(), &Entry::merit),
                    {id, merit});
    return lead;
  }

  // Call it when the front or the scales have moved.
  template <typename MeritOf>
  void Reassess(MeritOf merit_of) {
    for (Entry& entry : entries_) entry.merit = merit_of(entry.id);
    std::ranges::stable_sort(entries_, std::greater<>(), &Entry::merit);
  }

  CellId PickAny(Random& random) const { return entries_[random.Below(entries_.size())].id; }

  // Picks any, and drops it once it has had `most_tries`: so a stuck search moves on to worse
  // cells.
  CellId Spend(size_t most_tries, Random& random) {
    const auto entry = entries_.begin() + random.Below(entries_.size());
    const CellId id = entry->id;
    if (++entry->tries >= most_tries) entries_.erase(entry);
    return id;
  }

  // Half of the picks are from the best eighth.
  CellId PickGood(Random& random) const {
    const double draw = random.Uniform();
    return entries_[static_cast<size_t>(draw * draw * draw * entries_.size())].id;
  }

 private:
  struct Entry {
    CellId id;
    double merit;
    size_t tries = 0;
  };

  const size_t capacity_;
  std::vector<Entry> entries_;  // Best first.
};

}  // namespace physarum::core::adaptive
