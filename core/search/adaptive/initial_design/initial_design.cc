#include "core/search/adaptive/initial_design/initial_design.h"

#include <utility>

namespace physarum::core::adaptive {

InitialDesign::InitialDesign(const Variables& variables, size_t size, const Tuning& tuning,
                             Random& random)
    : variables_(variables),
      size_(size),
      random_(random),
      hypercube_(variables.LatinHypercubeSample(size, random)),
      sweep_(variables, Enumeration::Order::kCounting) {
  if (!tuning.start_at_centre) return;
  for (const auto& variable : variables.all()) variable->Centre(hypercube_.back(), random);
  variables.ApplyConditions(hypercube_.back(), random);
}

void InitialDesign::Sample(Cell& cell) {
  if (hypercube_.empty()) hypercube_ = variables_.LatinHypercubeSample(size_, random_);
  cell = std::move(hypercube_.back());
  hypercube_.pop_back();
}

void InitialDesign::SampleCorner(Cell& cell) {
  const size_t number = corner_count_++;
  cell =
      CornerOf(variables_.grid(), [&] { return number < 2 ? number == 1 : random_.Chance(0.5); });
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
