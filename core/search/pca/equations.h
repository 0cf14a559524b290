#pragma once

#include <cstddef>

#include "core/pareto/dominance.h"

// The paper's equations, by its numbers. docs/internals/algorithm.md gives each reading that we
// chose.
namespace physarum::core {

// Eq. 4: the mass that one cell passes to one neighbour. It flows only downhill.
inline double MassFlow(double force, double diffusion_coefficient, double giver, double receiver) {
  return giver > receiver ? force * diffusion_coefficient * (giver - receiver) : 0;
}

// Eq. 5.
inline double DiffusionCoefficient(size_t neighbour_count, size_t dimensions) {
  double volume = 1;
  for (size_t i = 0; i < dimensions; ++i) volume *= 10;
  return static_cast<double>(neighbour_count) / volume;
}

// Eq. 6.
inline double Force(double attraction, double repulsion) { return 1 + attraction + repulsion; }

inline constexpr int kNoColony = -1;

// Eq. 7.
inline bool IsAvailable(int giver_colony, int receiver_colony) {
  return receiver_colony == kNoColony || receiver_colony == giver_colony;
}

// Eq. 8: the sum of each objective's place between the worst and the best seen.
inline double Attraction(Point objectives, Point best, Point worst) {
  double attraction = 0;
  for (size_t i = 0; i < objectives.size(); ++i) {
    // Halved, so that the range of huge values does not overflow.
    const double range = worst[i] / 2 - best[i] / 2;
    if (range > 0) attraction += (worst[i] / 2 - objectives[i] / 2) / range;
  }
  return attraction;
}

// Eq. 9: the push from whoever holds the cell behind the giver.
inline double Repulsion(int giver_colony, int opposite_colony, double opposite_mass,
                        double threshold, double total_mass) {
  const bool is_rival = !IsAvailable(giver_colony, opposite_colony);
  return is_rival && opposite_mass > threshold ? opposite_mass / total_mass : 0;
}

// Eq. 10. A Lattice lists each direction next to its negation.
inline size_t Opposite(size_t direction) { return direction ^ 1; }

}  // namespace physarum::core
