#include "core/search/adaptive/variation/variation.h"

#include <numeric>

#include "core/search/adaptive/constraints/repair.h"
#include "core/search/adaptive/initial_design/initial_design.h"
#include "core/search/adaptive/selection/bandit.h"
#include "core/search/adaptive/variation/moves.h"
#include "core/search/portable_math.h"
#include "tests/core/search/adaptive/support.h"

namespace physarum::core::adaptive {
namespace {

TEST(PortableMath, AgreesWithTheStandardLibrary) {
  for (int step = -800; step < 800; ++step) {
    const double x = 0.37 * step;
    EXPECT_NEAR(Exp(x) / std::exp(x), 1, 1e-12);
    EXPECT_NEAR(Log(std::exp(x)), x, 1e-12);
  }
}

TEST(Bandit, FollowTheGainButStarveNoOption) {
  Random random(1);
  Bandit shares(4, /*memory=*/100, /*uniform_share=*/0.4);
  for (const size_t fruitful : {2, 0}) {
    std::vector<int> counts(4);
    for (int i = 0; i < 3000; ++i) {
      const size_t option = shares.Draw(random);
      shares.Reward(option, option == fruitful ? 1e-3 : 0);
      if (i >= 1000) ++counts[option];
    }
    for (size_t i = 0; i < 4; ++i) EXPECT_NEAR(counts[i], i == fruitful ? 1330 : 220, 100);
  }
}

TEST(Moves, StayOnTheGrid) {
  Workbench bench({{{1}, {2}, {7, false}, {7, false}, {101}, {kMaxLevels}}, 1});
  const Grid& grid = bench.knowledge.space.grid;
  Moves moves(bench.knowledge.variables, bench.random);
  Cell cell = bench.AnyCell();
  for (int i = 0; i < 3000; ++i) {
    if (i % 6 == 0) moves.Probe(cell, Reach());
    if (i % 6 == 1) moves.Step(cell, Reach());
    if (i % 6 == 2) moves.Exchange(cell, Reach());
    if (i % 6 == 3) moves.Shift(cell, bench.AnyCell(), bench.AnyCell(), 2);
    if (i % 6 == 4) moves.Graft(cell, bench.AnyCell(), bench.AnyCell(), 0.5);
    if (i % 6 == 5) moves.Nudge(cell, moves.AnyAxis(cell), 2);
    for (size_t axis = 0; axis < grid.size(); ++axis) {
      ASSERT_TRUE(cell[axis] >= 0 && cell[axis] < grid[axis].levels);
    }
  }
}

TEST(Moves, ReadNoOrderIntoChoices) {
  const Grid grid = {{9, false}};
  Random random(2);
  const Variables variables(grid);
  Moves moves(variables, random);
  std::vector<int> counts(9);
  for (int i = 0; i < 4000; ++i) {
    Cell cell = {4};
    moves.Probe(cell, {0, 0});
    ++counts[cell[0]];
    cell = {0};
    moves.Shift(cell, {0}, {8}, 0.5);
    ASSERT_THAT(cell[0], testing::AnyOf(0, 8));
  }
  for (int choice = 0; choice < 9; ++choice) EXPECT_NEAR(counts[choice], choice == 4 ? 0 : 500, 80);
}

TEST(Moves, AnExchangeKeepsTheTotal) {
  const Grid grid(5, {20});
  Random random(3);
  const Variables variables(grid);
  Moves moves(variables, random);
  Cell cell = {0, 19, 4, 7, 10};
  for (int i = 0; i < 200; ++i) {
    const Cell before = cell;
    moves.Exchange(cell, Reach());
    EXPECT_NE(cell, before);
    EXPECT_EQ(std::accumulate(cell.begin(), cell.end(), int64_t{0}), 40);
  }
}

TEST(Variation, AGraftBringsSeparateGainsTogether) {
  Workbench bench({Grid(3, {10}), 1});
  Population population(bench.knowledge, bench.outliers, bench.tuning, bench.random);
  Variation variation(bench.knowledge, population, bench.tuning, bench.random);
  const Plan plan{.parent = {bench.Record({0, 0, 0}, {9})}, .move = Move::kGraft};
  variation.Reward(plan, bench.Record({4, 0, 0}, {8}), 1);
  variation.Reward(plan, bench.Record({0, 5, 0}, {7}), 1);
  variation.Reward(plan, bench.Record({0, 0, 6}, {10}), 0);
  std::set<Cell> sprouts;
  Cell cell;
  for (int i = 0; i < 50; ++i) {
    if (variation.Vary(plan, cell)) sprouts.insert(cell);
  }
  EXPECT_THAT(sprouts, testing::ElementsAre(Cell{4, 5, 0}));
}

TEST(InitialDesign, StartsAtTheCentreAndGleansEveryCell) {
  Workbench bench({{{5}, {9}, {1}}, 1});
  InitialDesign design(bench.knowledge.variables, bench.tuning.first_cells, bench.tuning,
                       bench.random);
  Cell cell;
  design.Sample(cell);
  EXPECT_EQ(cell, (Cell{2, 4, 0}));
  for (int i = 0; i < 45; ++i) {
    design.FindUnvisited(bench.knowledge.memory, cell);
    EXPECT_NE(bench.knowledge.memory.Open(cell), kNoCell);
  }
}

// How many of 100 random cells it mends.
int MendedOfAHundred(const VariableSpec& variable, const std::vector<ConstraintSpec>& constraints) {
  const auto problem =
      MakeProblem({.variables = {variable}, .objectives = {{"f"}}, .constraints = constraints});
  FormulaConstraints formulas(*problem);
  Workbench bench(problem->space());
  Repair repair(bench.knowledge.variables, formulas, bench.tuning, bench.random);
  std::vector<double> excesses(problem->space().excess_count);
  int mended = 0;
  for (int i = 0; i < 100; ++i) {
    Cell cell = bench.AnyCell();
    const bool claimed = repair.Mend(cell, /*passes=*/32);
    EXPECT_EQ(claimed, formulas.Check(cell, absl::MakeSpan(excesses)));
    mended += claimed ? 1 : 0;
  }
  return mended;
}

TEST(Repair, MeetsConstraintsThatChanceNeverWould) {
  EXPECT_EQ(
      MendedOfAHundred({"x", Boolean(), 200}, {{.name = "c", .formula = "sum(x)", .equals = 5}}),
      100);
  EXPECT_EQ(MendedOfAHundred({"x", RealRange{0, 1, 0.001}, 8},
                             {{.name = "c", .formula = "sum(x)", .equals = 1}}),
            100);
  EXPECT_GT(MendedOfAHundred({"x", IntegerRange{0, 10000}, 2},
                             {{.name = "c", .formula = "(x_1 - 900)^2 + (x_2 - 70)^2", .max = 50}}),
            90);
}

TEST(Repair, TellsChoicesApart) {
  EXPECT_EQ(MendedOfAHundred(
                {"x", Choices{{"p", "q", "r"}}, 3},
                {{.name = "c", .formula = "(x_1 == x_2) + (x_2 == x_3) + (x_1 == x_3)", .max = 0}}),
            100);
}

TEST(Repair, GivesUpOnTheImpossible) {
  EXPECT_EQ(MendedOfAHundred({"x", IntegerRange{0, 9}, 3},
                             {{.name = "c", .formula = "sum(x)", .min = 28}}),
            0);
}

}  // namespace
}  // namespace physarum::core::adaptive
