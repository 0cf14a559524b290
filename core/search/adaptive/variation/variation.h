#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <vector>

#include "core/random.h"
#include "core/search/adaptive/constraints/linear_repair.h"
#include "core/search/adaptive/constraints/repair.h"
#include "core/search/adaptive/selection/bandit.h"
#include "core/search/adaptive/selection/population.h"
#include "core/search/adaptive/variation/moves.h"

namespace physarum::core::adaptive {

enum class Move {
  kProbeNear,
  kProbeMid,
  kProbeFar,
  kStepNear,
  kStepMid,
  kStepFar,
  kExchange,
  kLineNear,    // Along the line through a near partner.
  kLineFar,     // The same with any partner.
  kDifference,  // By the step between two near partners.
  kCrossover,
  kMomentum,  // Repeats a recent step that beat its parent.
  kGraft,     // Takes the values that a few such steps arrived at.
  kSwap,      // This and the next three are the Rearrangements of a permutation.
  kInsert,
  kReverse,
  kCarry,
  kCount,
};

// A way to grow from a parent.
struct Plan {
  Parent parent;
  Move move = Move::kProbeNear;
};

// Makes new cells out of the population's, and learns which moves pay.
class Variation {
 public:
  // The arguments must outlive it.
  Variation(const Knowledge& knowledge, Population& population, const Tuning& tuning,
            Random& random);

  Plan DrawPlan(Parent parent);

  // Carries out a plan, differently each time. Returns what Admit says of the result.
  bool Vary(const Plan& plan, Cell& cell);

  // Makes a cell canonical, and repairs it. Returns whether it now meets the formula constraints,
  // and is unvisited.
  bool Admit(Cell& cell, CellId parent);

  void Reward(const Plan& plan, CellId child, double gain);

  // Whether very many have a formula: see ExcessFold.
  bool are_excesses_folded() const {
    return repair_ && knowledge_.space.excess_count < knowledge_.known_constraints->excess_count();
  }

  // For each excess, whether a formula gives it.
  std::vector<bool> KnownExcesses() const;
  double repair_work() const {
    return (repair_ ? repair_->work() : 0) + (linear_repair_ ? linear_repair_->work() : 0);
  }

  // Whether no cell has yet met the linear constraints. One that Admit refused has come near.
  bool has_only_near_misses() const { return linear_repair_ && !linear_repair_->has_succeeded(); }

  // Null unless the formula constraints make one that is worth using.
  const IntegerProgram* integer_program() const {
    return linear_repair_ ? &knowledge_.known_constraints->integer_program() : nullptr;
  }

  Moves& moves() { return moves_; }

 private:
  struct Success {
    CellId from;
    CellId to;
  };

  void Apply(Move move, CellId parent, Cell& cell);
  void RepeatASuccess(Cell& cell);
  void GraftSuccesses(Cell& cell);

  const Knowledge& knowledge_;
  const SpatialMemory& memory_;
  Population& population_;
  const Tuning& tuning_;
  Random& random_;
  Moves moves_;
  std::optional<Repair> repair_;
  std::optional<LinearRepair> linear_repair_;
  std::deque<Success> successes_;
  Bandit move_bandit_;
};

}  // namespace physarum::core::adaptive
