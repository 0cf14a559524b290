#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "core/random.h"
#include "core/search/pca/dish.h"
#include "core/search/pca/lattice.h"
#include "core/search/pca/options.h"
#include "core/search/strategy.h"

namespace physarum::core {

// The Physarum competition algorithm of Awad, Coghill and Pang, Soft Computing (2023),
// doi:10.1007/s00500-023-08505-1. It departs from the printed text where that cannot run:
//  - Neighbours are taken in the lattice's own basis, so that every cell can be reached.
//  - The diffusion threshold is tested on the giver, and a cell gives at most what it has.
//  - Past seven variables the directions are sampled, and Eq. 5 stays at its value for seven.
//  - A restart waits until the global front has changed, since it would only repeat the last one.
class Pca final : public Strategy {
 public:
  struct Variant {
    bool latin_hypercube;  // Otherwise Monte Carlo.
    bool restarts;
  };

  Pca(const Knowledge& knowledge, Variant variant, const PcaOptions& options, uint64_t seed);

  Proposal Propose(Cell& cell) override;
  void Learn(CellId id, bool entered_front) override;

  const Dish& dish() const { return dish_; }
  int64_t iterations() const { return iterations_; }

 private:
  Proposal Deploy(Cell& cell);
  // Finds the next unvisited neighbour of this iteration's givers.
  bool Reach(Cell& cell);
  Proposal FinishIteration();
  void BeginIteration();
  void Restart();
  bool has_open_cells() const { return learnt_ < knowledge_.memory.size(); }

  const Knowledge& knowledge_;
  const Variant variant_;
  const PcaOptions options_;
  Random random_;
  Lattice lattice_;
  Dish dish_;
  size_t learnt_ = 0;

  bool deployed_ = false;
  int deployment_rounds_ = 0;
  std::vector<Cell> landing_sites_;
  std::vector<CellId> founders_;

  int64_t iterations_ = 0;
  int64_t last_restart_ = 0;
  bool front_changed_ = false;
  std::vector<CellId> givers_;
  size_t next_giver_ = 0;
  std::unordered_map<CellId, std::vector<CellId>> neighbours_;  // In the order of directions.
};

}  // namespace physarum::core
