#include "core/search/pca/dish.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace physarum::core {
namespace {

// Masses this close count as level. Otherwise a walled-in colony would trickle for ever.
constexpr double kLevelWithin = 1e-6;

}  // namespace

Dish::Dish(const SpatialMemory& memory, size_t objective_count, const Physics& physics)
    : memory_(memory),
      physics_(physics),
      best_(objective_count, INFINITY),
      worst_(objective_count, -INFINITY) {}

void Dish::Observe(Point objectives) {
  for (size_t i = 0; i < objectives.size(); ++i) {
    best_[i] = std::min(best_[i], objectives[i]);
    worst_[i] = std::max(worst_[i], objectives[i]);
  }
}

void Dish::Inoculate(CellId id, double mass) {
  colony_fronts_.emplace_back(best_.size());
  Occupy(id, {static_cast<int>(colony_fronts_.size()) - 1, mass});
}

void Dish::Occupy(CellId id, Site site) {
  sites_.resize(memory_.size());
  sites_[id] = site;
  occupied_.push_back(id);
  colony_fronts_[site.colony].Add(id, memory_.objectives(id));
}

std::vector<CellId> Dish::Harvest() {
  Archive global_front(best_.size());
  for (const Archive& front : colony_fronts_) {
    for (const CellId id : front.Members()) global_front.Add(id, memory_.objectives(id));
  }
  for (const CellId id : occupied_) sites_[id] = Site();
  occupied_.clear();
  colony_fronts_.clear();
  return global_front.Members();
}

std::vector<CellId> Dish::CellsAbleToDiffuse() const {
  std::vector<CellId> cells;
  for (const CellId id : occupied_) {
    if (sites_[id].mass > physics_.diffusion_threshold) cells.push_back(id);
  }
  return cells;
}

bool Dish::Diffuse(absl::Span<const Giver> givers) {
  const double total_mass = TotalMass();
  std::vector<double> gains(sites_.size());
  std::vector<Transfer> claims;
  std::vector<Transfer> transfers;
  bool moved = false;
  for (const Giver& giver : givers) {
    transfers.clear();
    AppendTransfers(giver, total_mass, transfers);
    moved = moved || !transfers.empty();
    double outflow = 0;
    for (const Transfer& transfer : transfers) outflow += transfer.mass;
    const double share = std::min(1.0, sites_[giver.id].mass / outflow);
    for (Transfer& transfer : transfers) {
      transfer.mass *= share;
      gains[giver.id] -= transfer.mass;
      if (site(transfer.receiver).colony == kNoColony) {
        claims.push_back(transfer);
      } else {
        gains[transfer.receiver] += transfer.mass;
      }
    }
  }
  for (const CellId id : occupied_) sites_[id].mass = std::max(0.0, sites_[id].mass + gains[id]);
  SettleClaims(claims);
  return moved;
}

void Dish::AppendTransfers(const Giver& giver, double total_mass,
                           std::vector<Transfer>& transfers) const {
  const Site from = sites_[giver.id];
  for (size_t direction = 0; direction < giver.neighbours.size(); ++direction) {
    const CellId id = giver.neighbours[direction];
    const CellType type = TypeOf(id);
    if (type != CellType::kChemical && type != CellType::kPhysarum) continue;
    const Site to = site(id);
    if (!IsAvailable(from.colony, to.colony) || to.mass >= from.mass * (1 - kLevelWithin)) continue;
    const Site behind = site(giver.neighbours[Opposite(direction)]);
    const double force = Force(Attraction(memory_.objectives(id), best_, worst_),
                               Repulsion(from.colony, behind.colony, behind.mass,
                                         physics_.repulsion_threshold, total_mass));
    transfers.push_back(
        {id, from.colony, MassFlow(force, physics_.diffusion_coefficient, from.mass, to.mass)});
  }
}

// The colony that sends an empty cell the most takes it, and the others' mass is lost.
void Dish::SettleClaims(std::vector<Transfer>& claims) {
  std::ranges::stable_sort(
      claims, {}, [](const Transfer& claim) { return std::pair(claim.receiver, claim.colony); });
  for (auto claim = claims.begin(); claim != claims.end();) {
    const CellId id = claim->receiver;
    Site winner;
    Site contender;
    for (; claim != claims.end() && claim->receiver == id; ++claim) {
      if (claim->colony != contender.colony) contender = {claim->colony, 0};
      contender.mass += claim->mass;
      if (winner.colony == kNoColony || contender.mass > winner.mass) winner = contender;
    }
    Occupy(id, winner);
  }
}

CellType Dish::TypeOf(CellId id) const {
  if (id == kNoCell || memory_.state(id) == SpatialMemory::State::kOpen) return CellType::kFree;
  if (memory_.state(id) == SpatialMemory::State::kWall) return CellType::kObstacle;
  return site(id).colony == kNoColony ? CellType::kChemical : CellType::kPhysarum;
}

double Dish::TotalMass() const {
  double total = 0;
  for (const CellId id : occupied_) total += sites_[id].mass;
  return total;
}

}  // namespace physarum::core
