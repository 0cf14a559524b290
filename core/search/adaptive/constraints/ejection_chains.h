#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/random.h"
#include "core/search/adaptive/constraints/lagrangian.h"
#include "core/search/adaptive/constraints/linear_state.h"

namespace physarum::core::adaptive {

// Simulated annealing from one feasible point of an integer program to another. A chain kicks one
// unknown, and mends the rows that break by moving others, depth first and each at most once. It
// then takes up whatever room it has made. Reduced costs order the moves, and cut off a chain that
// cannot end well.
class EjectionChains {
 public:
  // Is shown the end of each chain, in the state, and whether the walk would stay there. It may
  // return false to forbid that.
  using Visitor = absl::FunctionRef<bool(bool would_stay)>;

  // The arguments must outlive it.
  EjectionChains(LinearState& state, Random& random);

  // Starts a walk from the state, which must be feasible.
  void Begin(std::vector<double> costs, const Lagrangian& lagrangian, double temperature);

  // How many unknowns cost little enough to move.
  size_t core_size() const { return core_.size(); }

  // The core must not be empty.
  void Kick(Visitor visitor);

  // Since Begin, by objective.
  const std::vector<double>& objective_changes() const { return objective_changes_; }

 private:
  static constexpr size_t kBranches = 3;

  struct Step {
    uint32_t unknown = 0;
    int64_t length = 0;
    double score = 0;  // Lower is better.
  };

  struct CoreRow {
    std::vector<LinearState::Entry> entries;  // Of the core, by rising size of reduced cost.
    double can_fall = 0;                      // By moves of unknowns that the chain has not moved.
    double can_rise = 0;
    double over_price = 0;
    double under_price = 0;
  };

  bool Extend(double regret, Visitor visitor);
  bool Finish(Visitor visitor);
  uint32_t TightestBrokenRow() const;
  size_t ChooseSteps(uint32_t row, double regret, std::array<Step, kBranches>& best);
  double Score(uint32_t unknown, int64_t length);
  double RegretAfter(uint32_t unknown, int64_t length) const;
  void Fill();
  void ConsiderForFilling(uint32_t unknown);
  int64_t LongestGainfulStep(uint32_t unknown);

  void Push(uint32_t unknown, int64_t length);
  void Pop();
  void Move(uint32_t unknown, int64_t length);
  void SetFree(uint32_t unknown, bool is_free);

  LinearState& state_;
  Random& random_;
  std::vector<uint8_t> is_in_equality_;
  // In each column, of the row that last left no room. It most likely still leaves none.
  std::vector<uint32_t> blocking_places_;

  // The state of one walk.
  std::vector<double> costs_;
  std::vector<double> reduced_costs_;
  std::vector<uint32_t> core_;  // By rising size of reduced cost.
  std::vector<CoreRow> rows_;
  std::vector<uint8_t> is_free_;
  double temperature_ = 0;
  double gap_ = 0;  // The cost, less the Lagrangian bound.
  double widest_gap_ = 0;
  std::vector<double> objective_changes_;

  // The state of one chain.
  std::vector<Step> chain_;
  double accepted_gap_ = 0;
  double surcharge_ = 0;  // On each unit of violation, beyond its price.
  int nodes_left_ = 0;
  std::vector<Step> fillers_;
};

}  // namespace physarum::core::adaptive
