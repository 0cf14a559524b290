#pragma once

#include <cstddef>
#include <deque>
#include <vector>

#include "core/random.h"
#include "core/search/adaptive/selection/bandit.h"
#include "core/search/adaptive/selection/reserve.h"
#include "core/search/adaptive/selection/scales.h"
#include "core/search/adaptive/selection/working_front.h"
#include "core/search/adaptive/tuning.h"
#include "core/search/strategy.h"

namespace physarum::core::adaptive {

// Where a parent comes from.
enum class Source { kLonely, kAimed, kReserve };

struct Parent {
  CellId id = kNoCell;
  Source source = Source::kLonely;
};

// The cells that are worth varying: the front, and a reserve of those nearest to it.
class Population {
 public:
  // The arguments must outlive it.
  Population(const Knowledge& knowledge, const Outliers& outliers, const Tuning& tuning,
             Random& random);

  // Nothing can be picked from an empty one.
  bool empty() const { return front_.empty() && reserve_.empty(); }
  const Scales& scales() const { return scales_; }
  const WorkingFront& front() const { return front_; }

  // Takes in an evaluated cell, and returns its gain, from 0 to 1: its margin over the front or,
  // while nothing is feasible, by how much it lowers the least violation.
  double Absorb(CellId id, bool entered_front);

  // Forgets every cell.
  void Clear();

  Parent PickParent();
  void Reward(Source source, double gain);

  // Partners for a move. Near means in objective space.
  CellId PickNear(CellId cell);
  CellId PickFar();

 private:
  bool NeedsReserveAsPartner();
  double OfferToReserve(CellId id);
  double Merit(CellId id);
  void Restart();

  const SpatialMemory& memory_;
  const Outliers& outliers_;
  const Tuning& tuning_;
  Random& random_;
  Scales scales_;
  WorkingFront front_;
  Reserve reserve_;
  std::deque<CellId> leaders_;
  Bandit front_sources_;
  double stagnation_ = 0;  // Grows by one with each evaluation, and halves when the front advances.
  size_t absorbed_ = 0;
  size_t next_restart_ = 0;
  std::vector<double> point_;  // Scratch space.
};

}  // namespace physarum::core::adaptive
