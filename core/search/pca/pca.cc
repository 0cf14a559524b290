#include "core/search/pca/pca.h"

#include <algorithm>
#include <utility>

namespace physarum::core {
namespace {

// Where feasible cells are rare, a few colonies are better than a budget spent on landing more.
constexpr int kMostDeploymentRounds = 20;

Dish::Physics PhysicsOf(const PcaOptions& options, const Lattice& lattice) {
  const double coefficient = DiffusionCoefficient(lattice.direction_count(), lattice.dimensions());
  // What a new colony gives a neighbour when no force acts. Lower thresholds find fronts no better,
  // and leave mass trickling long after the front is found.
  const double fallback = MassFlow(Force(0, 0), coefficient, options.initial_mass, 0);
  return {coefficient, options.diffusion_threshold.value_or(fallback),
          options.repulsion_threshold.value_or(fallback)};
}

}  // namespace

Pca::Pca(const Knowledge& knowledge, Variant variant, const PcaOptions& options, uint64_t seed)
    : knowledge_(knowledge),
      variant_(variant),
      options_(options),
      random_(seed),
      lattice_(knowledge.space.grid, options.neighbourhood, random_),
      dish_(knowledge.memory, knowledge.space.objective_count, PhysicsOf(options, lattice_)) {}

Proposal Pca::Propose(Cell& cell) {
  if (!deployed_) return Deploy(cell);
  if (Reach(cell)) return Proposal::kCell;
  return has_open_cells() ? Proposal::kWait : FinishIteration();
}

void Pca::Learn(CellId id, bool entered_front) {
  ++learnt_;
  if (knowledge_.memory.state(id) != SpatialMemory::State::kFeasible) return;
  dish_.Observe(knowledge_.memory.objectives(id));
  front_changed_ = front_changed_ || entered_front;
  // Of results from an earlier study, only the front founds colonies.
  if (!deployed_ && deployment_rounds_ > 0) founders_.push_back(id);
}

Proposal Pca::Deploy(Cell& cell) {
  if (!landing_sites_.empty()) {
    cell = std::move(landing_sites_.back());
    landing_sites_.pop_back();
    return knowledge_.memory.Contains(cell) ? Proposal::kBusy : Proposal::kCell;
  }
  if (has_open_cells()) return Proposal::kWait;
  if (deployment_rounds_ == 0) founders_ = knowledge_.front.Members();
  const int64_t missing = options_.colonies - std::ssize(founders_);
  if (missing > 0 && (founders_.empty() || deployment_rounds_ < kMostDeploymentRounds)) {
    deployment_rounds_ = std::min(deployment_rounds_ + 1, kMostDeploymentRounds);
    landing_sites_ = variant_.latin_hypercube
                         ? knowledge_.variables.LatinHypercubeSample(missing, random_)
                         : knowledge_.variables.MonteCarloSample(missing, random_);
    return Proposal::kBusy;
  }
  for (const CellId id : founders_) dish_.Inoculate(id, options_.initial_mass);
  deployed_ = true;
  BeginIteration();
  return Proposal::kBusy;
}

void Pca::BeginIteration() {
  if (lattice_.is_sampled()) {
    lattice_.Resample(random_);
    neighbours_.clear();
  }
  givers_ = dish_.CellsAbleToDiffuse();
  // The budget may end within an iteration, which should favour no colony.
  random_.Shuffle(givers_);
  next_giver_ = 0;
}

bool Pca::Reach(Cell& cell) {
  const SpatialMemory& memory = knowledge_.memory;
  for (; next_giver_ < givers_.size(); ++next_giver_) {
    const CellId giver = givers_[next_giver_];
    std::vector<CellId>& neighbours = neighbours_[giver];
    while (neighbours.size() < lattice_.direction_count()) {
      if (!lattice_.FindNeighbour(memory.cell(giver), neighbours.size(), cell)) {
        neighbours.push_back(kNoCell);
      } else if (const CellId known = memory.Find(cell); known != kNoCell) {
        neighbours.push_back(known);
      } else {
        neighbours.push_back(static_cast<CellId>(memory.size()));
        return true;
      }
    }
  }
  return false;
}

Proposal Pca::FinishIteration() {
  std::vector<Dish::Giver> givers;
  givers.reserve(givers_.size());
  for (const CellId id : givers_) givers.push_back({id, neighbours_[id]});
  const bool moved = dish_.Diffuse(givers);
  if (++iterations_ >= options_.max_iterations) return Proposal::kIterationLimit;
  const bool restart_is_due = iterations_ - last_restart_ >= options_.restart_iterations || !moved;
  if (variant_.restarts && restart_is_due && front_changed_) {
    Restart();
  } else if (!moved) {
    return Proposal::kMassExhausted;
  }
  BeginIteration();
  return Proposal::kBusy;
}

void Pca::Restart() {
  for (const CellId id : dish_.Harvest()) dish_.Inoculate(id, options_.initial_mass);
  last_restart_ = iterations_;
  front_changed_ = false;
}

}  // namespace physarum::core
