#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "core/search/adaptive/surrogate/online_ridge.h"
#include "core/search/space/ordering.h"

namespace physarum::core::adaptive {

// What about an order may matter.
enum class Aspect {
  kPrecedence,  // Which item comes anywhere before which: waiting.
  kRing,        // Which are neighbours, the last and the first too: a tour.
  kSuccession,  // Which comes straight after which, and which are at the ends: setups, routes.
  kSlot,        // Which is where: an assignment.
};

inline constexpr std::array kAspects = {Aspect::kPrecedence, Aspect::kRing, Aspect::kSuccession,
                                        Aspect::kSlot};

// Describes the step from one order to another by the features of one aspect that it changes.
class OrderFeatures {
 public:
  // The ordering must outlive it.
  OrderFeatures(Aspect aspect, const Ordering& ordering) : aspect_(aspect), ordering_(ordering) {}

  Aspect aspect() const { return aspect_; }
  size_t count() const { return side() * side(); }

  // One of the moves that change few of them.
  Rearrangement DrawMove(Random& random) const;

  // Between two cells that have the permutation. A feature may come twice, and cancel. The result
  // lasts until the next call.
  absl::Span<const Feature> OfStep(CellView from, CellView to);

 private:
  size_t side() const { return ordering_.item_count() + 1; }
  void Add(size_t row, size_t column, float value);
  void AddLinks(CellView order, size_t first, size_t last, float sign);
  CellView Extend(CellView order, Cell& whole);
  void AddPrecedences(CellView before, CellView after);

  const Aspect aspect_;
  const Ordering& ordering_;
  std::vector<Feature> features_;
  std::vector<size_t> ranks_;  // Scratch space.
  Cell sorted_;
  Cell whole_before_;
  Cell whole_after_;
};

}  // namespace physarum::core::adaptive
