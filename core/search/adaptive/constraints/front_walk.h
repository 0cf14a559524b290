#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/search/adaptive/constraints/ejection_chains.h"
#include "core/search/adaptive/selection/bandit.h"
#include "core/search/adaptive/selection/population.h"

namespace physarum::core::adaptive {

// Covers the front of an integer program with short walks of EjectionChains. Each starts from a
// parent, under the weights for the objectives that suit it best, and at a temperature that has
// lately paid.
class FrontWalk {
 public:
  // Is shown a feasible point, in state(), with its objectives. See EjectionChains::Visitor.
  using Visitor = absl::FunctionRef<bool(Point objectives, bool would_stay)>;

  // The program must have costs. The references must outlive it.
  FrontWalk(IntegerProgram program, const SpatialMemory& memory, Population& population,
            Random& random);
  FrontWalk(const FrontWalk&) = delete;
  FrontWalk& operator=(const FrontWalk&) = delete;

  // Goes on until it has read about so many entries, or is given a parent that is not feasible.
  void Continue(size_t entries, Visitor visitor);

  // The present walk has advanced the front.
  void Reward() { ++finds_; }

  const LinearState& state() const { return state_; }
  CellId parent() const { return parent_; }

 private:
  struct Direction {
    std::vector<double> weights;
    std::optional<Lagrangian> lagrangian;
  };

  bool BeginWalk();
  Direction& ChooseDirection();

  const IntegerProgram program_;
  const SpatialMemory& memory_;
  Population& population_;
  Random& random_;
  LinearState state_;
  EjectionChains chains_;
  std::vector<Direction> directions_;
  Bandit temperatures_;

  // The state of one walk.
  CellId parent_ = kNoCell;
  std::optional<size_t> temperature_;
  size_t finds_ = 0;
  int64_t entries_left_ = 0;
  std::vector<double> objectives_;
};

}  // namespace physarum::core::adaptive
