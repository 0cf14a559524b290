#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/problem/formula/program.h"

namespace physarum::core {

// Lists what a small constraint forbids, such as `a && b` or `colour_1 == colour_2`, by trying
// every combination of the variables that it reads.
class ForbiddenCombinations {
 public:
  // The problem must have forms, and outlive it.
  explicit ForbiddenCombinations(const Problem& problem) : problem_(problem) {}

  // Each form counts the variables that match one combination, which names as few as it can. Unset
  // if there are too many to try or to list.
  std::optional<std::vector<LinearForm>> Find(size_t output, double min, double max);

 private:
  const Problem& problem_;
  std::optional<FormulaProgram> program_;
  double operations_ = 0;
};

}  // namespace physarum::core
