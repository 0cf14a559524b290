#pragma once

#include "core/search/strategy.h"

namespace physarum::core {

// Visits every cell. All variables change from one cell to the next, so a run that is cut short, or
// a value that always fails, does not leave it stuck in one corner of the space.
class Exhaustive final : public Strategy {
 public:
  explicit Exhaustive(const Grid& grid) : grid_(grid), odometer_(grid.size()) {}

  Proposal Propose(Cell& cell) override;
  void Learn(CellId /*id*/, bool /*entered_front*/) override {}

 private:
  const Grid& grid_;
  Cell odometer_;
};

}  // namespace physarum::core
