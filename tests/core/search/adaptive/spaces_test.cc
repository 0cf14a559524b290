#include <cmath>

#include "tests/core/support.h"

namespace physarum::core::adaptive {
namespace {

double ValueIn(const Problem& problem, const Cell& cell, size_t axis) {
  return problem.domain(axis).NumberAt(cell[axis]);
}

double LeastOf(const Trial& trial) { return trial.front.begin()->second.outputs[0]; }

TEST(Spaces, ALogScaleSpreadsTheFirstCellsOverTheDecades) {
  const auto problem = MakeProblem(
      {.variables = {{.name = "rate", .domain = RealRange{1e-6, 1}, .log_scale = true},
                     {.name = "units", .domain = IntegerRange{1, 1'000'000}, .log_scale = true}},
       .objectives = {{.name = "f", .formula = "(log10(rate) + 4.3)^2 + log10(units / 30)^2"}}});
  Trial trial(*problem, {.max_evaluations = 60, .parallelism = 1});
  const std::vector<Cell> cells = trial.Finish().Cells();
  for (const size_t axis : {0, 1}) {
    std::set<double> decades;
    for (size_t i = 0; i < 12; ++i) {
      decades.insert(std::floor(std::log10(ValueIn(*problem, cells[i], axis))));
    }
    EXPECT_GE(decades.size(), 6);
  }
  EXPECT_LT(LeastOf(trial), 0.01);
}

TEST(Spaces, RealsStartShortAndEndAsFineAsTheyMust) {
  const auto problem =
      MakeProblem({.variables = {{"x", RealRange{0, 0.7}, 3}},
                   .objectives = {{.name = "f", .formula = "sum((x - 1 / pi)^2)"}}});
  Trial trial(*problem, {.max_evaluations = 3000});
  const std::vector<Cell> cells = trial.Finish().Cells();
  for (size_t i = 0; i < 40; ++i) {
    EXPECT_LE(FormatValue(ValueIn(*problem, cells[i], 0)).size(), std::size("0.123") - 1);
  }
  EXPECT_LT(LeastOf(trial), 1e-10);
}

}  // namespace
}  // namespace physarum::core::adaptive
