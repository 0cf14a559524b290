#include "core/run/run.h"

#include "tests/core/support.h"

namespace physarum::core {
namespace {

std::shared_ptr<const Problem> BlackBoxWithSumAtMost(double most, int64_t levels = 10) {
  return MakeProblem({.variables = {{"x", IntegerRange{1, levels}, 3}},
                      .objectives = {{"f"}},
                      .constraints = {{.name = "total", .formula = "sum(x)", .max = most}}});
}

void FirstIndex(Evaluation& evaluation) { evaluation.outputs[0] = evaluation.cell[0]; }

RunOptions Enumerate() { return {.search = {.algorithm = "exhaustive"}, .parallelism = 4}; }

void StepUntilWaiting(Run& run) {
  while (run.Step() == Run::State::kWorking) {
  }
}

TEST(RunWindow, ACellThatBreaksAFormulaConstraintCostsNothing) {
  const auto problem = BlackBoxWithSumAtMost(5);
  Trial trial(*problem, Enumerate(), FirstIndex);
  EXPECT_EQ(trial.Finish().history.size(), 10);  // Triples of positive integers that sum to <= 5.
  EXPECT_EQ(trial.run.counts().screened, 990);
  EXPECT_EQ(trial.run.end_reason(), EndReason::kSpaceExhausted);
}

TEST(RunWindow, EndsWhenTheFormulasAdmitNothing) {
  const auto problem = BlackBoxWithSumAtMost(2, /*levels=*/1'000'000);
  Trial trial(*problem, {}, FirstIndex);
  EXPECT_TRUE(trial.Finish().history.empty());
  EXPECT_EQ(trial.run.end_reason(), EndReason::kNothingAdmitted);
  const std::vector<Evaluation>& nearest = trial.run.least_violating().cells();
  ASSERT_EQ(nearest.size(), LeastViolating::kKept);
  EXPECT_LT(nearest.front().outputs[1], nearest.back().outputs[1]);
}

TEST(RunWindow, WaitsForTheOldestCellUnlessUnordered) {
  const auto problem = BlackBoxWithSumAtMost(100);
  for (const bool unordered : {false, true}) {
    RunOptions options = Enumerate();
    options.unordered = unordered;
    Trial trial(*problem, options, FirstIndex);
    StepUntilWaiting(trial.run);
    ASSERT_EQ(trial.open.size(), 4);
    EXPECT_TRUE(trial.run.is_window_full());
    trial.Answer(trial.open[2]);
    StepUntilWaiting(trial.run);
    EXPECT_EQ(trial.open.size(), unordered ? 5 : 4);
    trial.run.Flush();
    EXPECT_THAT(trial.FrontCells(), testing::ElementsAre(trial.open[2].cell));
  }
}

TEST(RunWindow, OnDemandHearsEveryResultBeforeItOpensACell) {
  const auto problem = BlackBoxWithSumAtMost(100);
  Trial trial(*problem, {.unordered = true}, FirstIndex);
  EXPECT_EQ(trial.run.Step(), Run::State::kWaiting);
  trial.run.Want(2);
  StepUntilWaiting(trial.run);
  ASSERT_EQ(trial.open.size(), 2);
  trial.run.Want(1);
  trial.Answer(trial.open[1]);
  trial.Answer(trial.open[0]);
  while (trial.open.size() == 2) ASSERT_EQ(trial.run.Step(), Run::State::kWorking);
  EXPECT_EQ(trial.run.results_heard(), 2);
  EXPECT_EQ(trial.run.Step(), Run::State::kWaiting);
}

TEST(RunWindow, AnUnorderedRunOfRelease1FillsItsWindowUnasked) {
  const auto problem = BlackBoxWithSumAtMost(100);
  Trial trial(*problem, {.search = {.as_release_1 = true}, .unordered = true}, FirstIndex);
  StepUntilWaiting(trial.run);
  EXPECT_EQ(trial.open.size(), 8);
}

TEST(RunWindow, RefusesAResultThatItDidNotAskFor) {
  const auto problem = BlackBoxWithSumAtMost(100);
  Trial trial(*problem, Enumerate(), FirstIndex);
  StepUntilWaiting(trial.run);
  Evaluation other_cell = trial.open[0];
  other_cell.number = 2;
  EXPECT_FALSE(trial.run.Resolve(other_cell));
  trial.Answer(trial.open[1]);
  EXPECT_FALSE(trial.run.Resolve(trial.history[2]));
  EXPECT_EQ(trial.run.counts().evaluations, 1);
}

}  // namespace
}  // namespace physarum::core
