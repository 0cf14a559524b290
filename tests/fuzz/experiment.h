#pragma once

#include <memory>

#include "core/problem/problem.h"

namespace physarum {

// A black box with each kind of column that a table of results may have.
inline const core::Problem& Experiment() {
  using namespace core;
  static const auto kProblem =
      *Problem::Create({.variables = {{"n", IntegerRange{1, 4}},
                                      {"c", Choices{{"air", "water", "None"}}},
                                      {.name = "x", .domain = RealRange{0, 2}, .when = "n > 1"}},
                        .objectives = {{.name = "cost"}, {.name = "size", .formula = "n * 2"}},
                        .constraints = {{.name = "heat", .max = 90}}});
  return *kProblem;
}

}  // namespace physarum
