#include "core/search/algorithms.h"
#include "tests/core/support.h"

namespace physarum::core {
namespace {

class EveryAlgorithm : public testing::TestWithParam<std::string> {
 protected:
  static RunOptions Options(uint64_t budget, uint64_t seed = 1) {
    return {.search = {.algorithm = GetParam(), .seed = seed}, .max_evaluations = budget};
  }

  // Has every kind of variable, mixed goals, ties, a constraint and undefined cells.
  static std::shared_ptr<const Problem> Mixed() {
    return MakeProblem(
        {.variables = {{"a", IntegerRange{0, 60}},
                       {"b", RealRange{0, 3, 0.05}},
                       {"c", Choices{{"p", "q", "r"}}},
                       {"idle", Boolean()},
                       {"fixed", IntegerRange{7, 7}}},
         .objectives = {{"f", Goal::kMinimize, "a + 9 * b + 5 * (c == q)"},
                        {"g", Goal::kMaximize, "sqrt(a) * log(b + (c != r)) + 0 / (a % 13)"}},
         .constraints = {{.name = "load", .formula = "a * b", .max = 120}}});
  }
};

TEST_P(EveryAlgorithm, PaysForNoCellTwice) {
  const std::vector<Cell> cells = Trial(*Mixed(), Options(500)).Finish().Cells();
  EXPECT_EQ(std::set<Cell>(cells.begin(), cells.end()).size(), cells.size());
}

TEST_P(EveryAlgorithm, SpendsTheBudgetExactly) {
  for (const size_t parallelism : {1, 8, 64}) {
    for (const uint64_t budget : {1, 7, 203}) {
      RunOptions options = Options(budget);
      options.parallelism = parallelism;
      const auto problem = Mixed();
      Trial trial(*problem, options);
      EXPECT_EQ(trial.Finish().history.size(), budget);
      EXPECT_EQ(trial.run.end_reason(), EndReason::kBudget);
    }
  }
}

TEST_P(EveryAlgorithm, TheFrontIsTheNonDominatedFeasibleSubsetOfTheHistory) {
  const auto problem = Mixed();
  Trial trial(*problem, Options(500));
  std::vector<Cell> cells;
  std::vector<std::vector<double>> points;
  for (const auto& [number, evaluation] : trial.Finish().history) {
    if (evaluation.status != EvaluationStatus::kOk) continue;
    cells.push_back(evaluation.cell);
    points.push_back({evaluation.outputs[0], -evaluation.outputs[1]});
  }
  std::set<Cell> expected;
  for (const size_t i : NaiveFront(points)) expected.insert(cells[i]);
  EXPECT_GT(expected.size(), 1);
  EXPECT_EQ(trial.FrontCells(), expected);
}

TEST_P(EveryAlgorithm, TheSeedFixesTheRunWhateverTheTiming) {
  const auto problem = Mixed();
  const std::vector<Cell> cells = Trial(*problem, Options(300)).Finish(1).Cells();
  EXPECT_EQ(Trial(*problem, Options(300)).Finish(2).Cells(), cells);
  if (GetParam() != "exhaustive") {
    EXPECT_NE(Trial(*problem, Options(300, /*seed=*/2)).Finish(1).Cells(), cells);
  }
}

TEST_P(EveryAlgorithm, ALargerBudgetExtendsTheSameRun) {
  const auto problem = Mixed();
  std::vector<Cell> longer = Trial(*problem, Options(300)).Finish().Cells();
  longer.resize(101);
  EXPECT_EQ(Trial(*problem, Options(101)).Finish().Cells(), longer);
}

TEST_P(EveryAlgorithm, ExhaustsATinySpace) {
  const auto problem = MakeProblem({.variables = {{"x", IntegerRange{0, 1}, 2}},
                                    .objectives = {{.name = "f", .formula = "sum(x)"}}});
  Trial trial(*problem, Options(20));
  EXPECT_EQ(trial.Finish().history.size(), 4);
  EXPECT_EQ(trial.run.end_reason(), EndReason::kSpaceExhausted);
}

TEST_P(EveryAlgorithm, RunsOnSpacesOfEveryShape) {
  for (const VariableSpec& variable :
       std::vector<VariableSpec>{{"x", IntegerRange{3, 3}, 1},
                                 {"x", IntegerRange{0, 1000}, 1},
                                 {"x", Boolean(), 300},
                                 {"x", IntegerRange{-(int64_t{1} << 53), int64_t{1} << 53}, 9}}) {
    const auto problem =
        MakeProblem({.variables = {variable}, .objectives = {{.name = "f", .formula = "sum(x)"}}});
    Trial trial(*problem, Options(100));
    EXPECT_FALSE(trial.Finish().front.empty());
    for (const Cell& cell : trial.Cells()) {
      const auto [lowest, highest] = std::ranges::minmax(cell);
      EXPECT_TRUE(lowest >= 0 && highest < problem->space().grid[0].levels);
    }
  }
}

TEST_P(EveryAlgorithm, SearchesEachKindOfVariableOrNamesAdaptive) {
  const std::set<std::string> general = {"adaptive", "exhaustive"};
  const std::vector<std::string> names = AlgorithmNames();
  const std::set<std::string> all(names.begin(), names.end());
  const std::vector<std::pair<VariableSpec, std::set<std::string>>> kinds = {
      {{.name = "x", .domain = IntegerRange{1, 5000}, .count = 2, .log_scale = true}, all},
      {{"x", SeriesRange{1, 1000, 24}, 2}, all},
      {{"x", Permutation{7}, 5}, general},
      {{.name = "x", .domain = IntegerRange{0, 40}, .count = 2, .when = "k > 1"}, general},
      {{"x", RealRange{0, 1}, 2}, {"adaptive"}}};
  for (const auto& [variable, takers] : kinds) {
    const auto problem = MakeProblem({.variables = {variable, {"k", IntegerRange{0, 3}}},
                                      .objectives = {{"f", Goal::kMinimize, "x_1 + k"},
                                                     {"g", Goal::kMaximize, "x_1 * k - x_2"}}});
    const absl::Status suits = CheckSuits(Options(1).search, *problem);
    ASSERT_EQ(suits.ok(), takers.contains(GetParam()));
    if (!suits.ok()) {
      EXPECT_THAT(std::string(suits.message()), testing::EndsWith("use adaptive"));
      continue;
    }
    const std::vector<Cell> cells = Trial(*problem, Options(150)).Finish(1).Cells();
    EXPECT_EQ(Trial(*problem, Options(150)).Finish(2).Cells(), cells);
    std::set<Cell> designs;
    for (Cell cell : cells) {
      EXPECT_TRUE(problem->Canonicalize(cell).ok());
      designs.insert(cell);
    }
    EXPECT_EQ(designs.size(), 150);
  }
}

TEST_P(EveryAlgorithm, TakesInEarlierResultsAndDoesNotRepeatThem) {
  const auto problem = Mixed();
  Trial earlier(*problem, Options(100));
  Trial later(*problem, Options(200));
  for (const auto& [number, evaluation] : earlier.Finish().history) later.run.Adopt(evaluation);
  EXPECT_EQ(later.FrontCells(), earlier.FrontCells());
  std::set<Cell> cells;
  for (const Trial* trial : {&earlier, &later.Finish()}) {
    for (const Cell& cell : trial->Cells()) cells.insert(cell);
  }
  EXPECT_EQ(later.history.size(), 100);
  EXPECT_EQ(cells.size(), 200);
}

INSTANTIATE_TEST_SUITE_P(Search, EveryAlgorithm, testing::ValuesIn(AlgorithmNames()),
                         [](const auto& test) {
                           std::string name = test.param;
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

}  // namespace
}  // namespace physarum::core
