#include "core/search/adaptive/sower.h"

#include <utility>

namespace physarum::core::adaptive {

Sower::Sower(const Variables& variables, const Tuning& tuning, Random& random)
    : variables_(variables),
      tuning_(tuning),
      random_(random),
      seeds_(variables.LatinHypercubeSample(tuning.first_cells, random)),
      sweep_(variables, Enumeration::Order::kCounting) {
  if (!tuning.start_at_centre) return;
  for (const auto& variable : variables.all()) variable->Centre(seeds_.back(), random);
  variables.ApplyConditions(seeds_.back(), random);
}

void Sower::Sow(Cell& cell) {
  if (seeds_.empty()) seeds_ = variables_.LatinHypercubeSample(tuning_.first_cells, random_);
  cell = std::move(seeds_.back());
  seeds_.pop_back();
}

bool Sower::Glean(const SpatialMemory& memory, Cell& cell) {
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
