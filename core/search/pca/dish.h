#pragma once

#include <vector>

#include "absl/types/span.h"
#include "core/pareto/archive.h"
#include "core/search/pca/equations.h"
#include "core/search/spatial_memory.h"

namespace physarum::core {

// Eq. 2.
enum class CellType {
  kFree,      // Not evaluated.
  kObstacle,  // A wall.
  kChemical,  // Food: evaluated, feasible and unoccupied.
  kPhysarum,  // Held by a colony.
};

// The cellular automaton: which colony holds how much mass where. It stores only remembered cells.
class Dish {
 public:
  struct Physics {
    double diffusion_coefficient = 0;
    double diffusion_threshold = 0;
    double repulsion_threshold = 0;
  };

  struct Site {
    int colony = kNoColony;
    double mass = 0;
  };

  // A cell that may diffuse, and its neighbour in each direction (kNoCell off the grid).
  struct Giver {
    CellId id = kNoCell;
    absl::Span<const CellId> neighbours;
  };

  // `memory` must outlive the dish.
  Dish(const SpatialMemory& memory, size_t objective_count, const Physics& physics);

  // Widens the range of objectives that attraction is judged by.
  void Observe(Point objectives);

  // Starts a colony on a feasible, unoccupied cell.
  void Inoculate(CellId id, double mass);

  // Removes every colony, and returns the non-dominated cells among their fronts.
  std::vector<CellId> Harvest();

  // The cells whose mass is above the diffusion threshold.
  std::vector<CellId> CellsAbleToDiffuse() const;

  // One synchronous iteration. Returns whether any mass moved.
  bool Diffuse(absl::Span<const Giver> givers);

  CellType TypeOf(CellId id) const;
  Site site(CellId id) const { return id < sites_.size() ? sites_[id] : Site(); }
  const std::vector<CellId>& occupied() const { return occupied_; }
  const std::vector<Archive>& colony_fronts() const { return colony_fronts_; }
  double TotalMass() const;

 private:
  struct Transfer {
    CellId receiver;
    int colony;
    double mass;
  };

  void AppendTransfers(const Giver& giver, double total_mass,
                       std::vector<Transfer>& transfers) const;
  void SettleClaims(std::vector<Transfer>& claims);
  void Occupy(CellId id, Site site);

  const SpatialMemory& memory_;
  const Physics physics_;
  std::vector<double> best_;
  std::vector<double> worst_;
  std::vector<Site> sites_;  // By CellId.
  std::vector<CellId> occupied_;
  std::vector<Archive> colony_fronts_;
};

}  // namespace physarum::core
