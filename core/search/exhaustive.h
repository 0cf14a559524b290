#pragma once

#include "core/search/space/enumeration.h"
#include "core/search/strategy.h"

namespace physarum::core {

// Visits every cell. All variables change from one cell to the next, so a run that is cut short, or
// a value that always fails, does not leave it stuck in one corner of the space.
class Exhaustive final : public Strategy {
 public:
  explicit Exhaustive(const Variables& variables)
      : cells_(variables, Enumeration::Order::kScattered) {}

  Proposal Propose(Cell& cell) override {
    return cells_.Next(cell) ? Proposal::kCell : Proposal::kSpaceExhausted;
  }
  void Learn(CellId /*id*/, bool /*entered_front*/) override {}

 private:
  Enumeration cells_;
};

}  // namespace physarum::core
