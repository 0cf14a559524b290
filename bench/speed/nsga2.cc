#include <cmath>
#include <pagmo/algorithms/nsga2.hpp>
#include <pagmo/population.hpp>
#include <pagmo/problem.hpp>
#include <utility>

#include "bench/speed/speed.h"

namespace physarum::bench {
namespace {

constexpr size_t kPopulation = 100;

// pagmo finds these methods by name.
struct PagmoZdt1 {
  pagmo::vector_double fitness(const pagmo::vector_double& x) const {
    int64_t cell[kZdtVariables];
    std::ranges::transform(x, cell, [](double value) { return std::lrint(value); });
    pagmo::vector_double objectives;
    Zdt1(cell, objectives);
    if (log != nullptr) log->push_back(objectives);
    return objectives;
  }
  std::pair<pagmo::vector_double, pagmo::vector_double> get_bounds() const {
    return {pagmo::vector_double(kZdtVariables, 0),
            pagmo::vector_double(kZdtVariables, kZdtLevels - 1)};
  }
  size_t get_nobj() const { return 2; }
  size_t get_nix() const { return as_integers ? kZdtVariables : 0; }

  bool as_integers = true;
  Points* log = nullptr;
};

}  // namespace

void RunNsga2(bool as_integers, size_t evaluations, unsigned seed, Points* log) {
  const pagmo::nsga2 algorithm(evaluations / kPopulation - 1, /*cr=*/0.9, /*eta_c=*/15,
                               /*m=*/1.0 / kZdtVariables, /*eta_m=*/20, seed);
  algorithm.evolve(pagmo::population(PagmoZdt1{as_integers, log}, kPopulation, seed));
}

}  // namespace physarum::bench
