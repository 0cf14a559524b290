#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "core/search/adaptive/selection/outliers.h"
#include "core/search/adaptive/tuning.h"
#include "core/search/strategy.h"
#include "tests/core/support.h"

namespace physarum::core::adaptive {

// What the engine's parts are built on, filled by hand.
struct Workbench {
  explicit Workbench(const SearchSpace& space)
      : knowledge{space, nullptr, SpatialMemory(space), Archive(space.objective_count)} {}

  CellId Record(const Cell& cell, std::vector<double> objectives,
                std::vector<double> excesses = {}) {
    const CellId id = knowledge.memory.Open(cell);
    if (id == kNoCell) return id;
    const bool feasible = !std::isnan(objectives[0]) && Violation(excesses) == 0;
    entered = feasible && knowledge.front.Add(id, objectives);
    knowledge.memory.Record(id, {feasible, std::move(objectives), std::move(excesses)});
    return id;
  }

  Cell AnyCell() {
    Cell cell;
    knowledge.variables.Sample(cell, random);
    return cell;
  }

  Knowledge knowledge;
  Outliers outliers{0};
  Tuning tuning;
  Random random{5};
  bool entered = false;  // Whether the last cell recorded entered the front.
};

}  // namespace physarum::core::adaptive
