#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/noise/estimator.h"
#include "core/problem/formula/formulas.h"
#include "core/random.h"
#include "core/search/spatial_memory.h"

namespace physarum::core {

// Chooses what to measure next when measurements are noisy: a cell again, or a new one, by the gain
// in the estimated front's hypervolume that it may bring. Like a Strategy, it never knows the
// budget.
class NoisyProposer {
 public:
  enum class Role {
    kLeads,    // It chooses most new cells itself, since the search is misled by lucky draws.
    kRepeats,  // It only repeats cells.
    kWaits,    // It only repeats cells, once the search has no more.
  };

  // `space` has the thresholds. The problem and the memory must outlive it.
  NoisyProposer(const Problem& problem, const SearchSpace& space, const SpatialMemory& memory,
                Role role, uint64_t seed);

  Estimator& estimator() { return estimator_; }

  // Nothing if it is the search's turn, or if that is `done` and the front is settled. Never one of
  // the `pending` cells.
  std::optional<Cell> Propose(const std::vector<Cell>& pending, bool is_search_done);

 private:
  struct Option {
    Cell cell;
    double worth = 0;
  };

  void Prepare(const std::vector<Cell>& pending);
  void PlaceReference();
  double Reach(Point objectives, size_t ray) const;
  double WorthOf(const Cell& cell);
  void Consider(const Cell& cell, Option& best);
  Option BestRepeat(bool only_on_the_front);
  Option BestNewCell();
  void Mutate(Cell& cell);

  const Problem& problem_;
  const std::vector<double> thresholds_;
  const SpatialMemory& memory_;
  const Role role_;
  Estimator estimator_;
  Formulas formulas_;
  Random random_;
  uint64_t turns_ = 0;

  // For one proposal. Hypervolume is a mean over rays from the reference point, of how far along
  // each the front reaches, to the power of the dimension.
  std::vector<Cell> pending_;
  std::vector<double> reference_;
  std::vector<std::vector<double>> rays_;  // Each as the reciprocals of its steps.
  std::vector<double> front_reach_;
  std::vector<std::vector<double>> draws_;  // Standard normal, one for each output.

  Evaluation sample_;  // Scratch space.
  Outcome outcome_;
};

}  // namespace physarum::core
