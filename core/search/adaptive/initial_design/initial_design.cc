#include "core/search/adaptive/initial_design/initial_design.h"

#include <utility>

namespace physarum::core::adaptive {

InitialDesign::InitialDesign(const Variables& variables, const Tuning& tuning, Random& random)
    : variables_(variables),
      tuning_(tuning),
      random_(random),
      hypercube_(variables.LatinHypercubeSample(tuning.first_cells, random)),
      sweep_(variables, Enumeration::Order::kCounting) {
  if (!tuning.start_at_centre) return;
  for (const auto& variable : variables.all()) variable->Centre(hypercube_.back(), random);
  variables.ApplyConditions(hypercube_.back(), random);
}

void InitialDesign::Sample(Cell& cell) {
  if (hypercube_.empty())
    hypercube_ = variables_.LatinHypercubeSample(tuning_.first_cells, random_);
  cell = std::move(hypercube_.back());
  hypercube_.pop_back();
}

bool InitialDesign::FindUnvisited(const SpatialMemory& memory, Cell& cell) {
  for (int attempt = 0; attempt < 4; ++attempt) {
    variables_.Sample(cell, random_);
    if (!memory.Contains(cell)) return true;
  }
  while (sweep_.Next(cell)) {
    if (!memory.Contains(cell)) return true;
  }
  return false;
}

}  // namespace physarum::core::adaptive
