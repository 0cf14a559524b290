#include <algorithm>
#include <numeric>
#include <string>

#include "tests/core/search/adaptive/support.h"

namespace physarum::core::adaptive {
namespace {

RunOptions Budget(uint64_t evaluations, Scent scent = Scent::kAuto) {
  return {.search = {.algorithm = "adaptive", .scent = scent}, .max_evaluations = evaluations};
}

double BestOf(const Trial& trial) {
  return trial.front.empty() ? INFINITY : trial.front.begin()->second.outputs[0];
}

std::set<Cell> ExactFront(const Problem& problem) {
  const RunOptions options{.search = {.algorithm = "exhaustive"}, .max_evaluations = 1'000'000};
  return Trial(problem, options).Finish().FrontCells();
}

Data ListOfNumbers(const std::vector<double>& numbers) {
  Data list;
  for (const double number : numbers) list.items.push_back({.number = number});
  return list;
}

std::vector<ConstraintSpec> Increasing(int count) {
  std::vector<ConstraintSpec> constraints;
  for (int i = 1; i < count; ++i) {
    const std::string formula = "x_" + std::to_string(i + 1) + " - x_" + std::to_string(i);
    constraints.push_back({.name = "order" + std::to_string(i), .formula = formula, .min = 1});
  }
  return constraints;
}

// Its least value is 0, off the centre of the axes.
void Bowl(Evaluation& evaluation) {
  evaluation.outputs[0] = 0;
  for (size_t i = 0; i < evaluation.cell.size(); ++i) {
    evaluation.outputs[0] += std::pow(evaluation.cell[i] - 13.0 - 9 * (i % 8), 2);
  }
}

TEST(Engine, IsTheDefault) { EXPECT_EQ(SearchOptions().algorithm, "adaptive"); }

TEST(Engine, ScentFindsTheBottomOfABowlFarSooner) {
  const auto problem =
      MakeProblem({.variables = {{"x", IntegerRange{0, 100}, 8}}, .objectives = {{"f"}}});
  EXPECT_LE(BestOf(Trial(*problem, Budget(200), Bowl).Finish()), 2);
  EXPECT_GT(BestOf(Trial(*problem, Budget(200, Scent::kOff), Bowl).Finish()), 20);
  EXPECT_EQ(BestOf(Trial(*problem, Budget(5000, Scent::kOff), Bowl).Finish()), 0);
}

TEST(Engine, FindsTheVeryTipOfASumOfAbsoluteErrors) {
  const auto problem =
      MakeProblem({.variables = {{"x", IntegerRange{0, 100}, 6}}, .objectives = {{"f"}}});
  const auto funnel = [](Evaluation& evaluation) {
    evaluation.outputs[0] = 0;
    for (size_t i = 0; i < evaluation.cell.size(); ++i) {
      evaluation.outputs[0] += std::abs(evaluation.cell[i] - 13.0 - 9 * i);
    }
  };
  EXPECT_EQ(BestOf(Trial(*problem, Budget(100, Scent::kOn), funnel).Finish()), 0);
}

TEST(Engine, FindsAKnapsacksExactFrontInASmallPartOfTheSpace) {
  const auto problem = MakeProblem(
      {.variables = {{"take", Boolean(), 13}},
       .data = {{"a", ListOfNumbers({41, 7, 93, 58, 22, 76, 35, 64, 19, 87, 50, 12, 71})},
                {"b", ListOfNumbers({66, 90, 14, 37, 81, 29, 73, 45, 98, 8, 55, 62, 23})},
                {"w", ListOfNumbers({31, 44, 52, 27, 39, 48, 21, 57, 43, 35, 29, 18, 46})}},
       .objectives = {{"f", Goal::kMaximize, "dot(a, take)"},
                      {"g", Goal::kMaximize, "dot(b, take)"}},
       .constraints = {{.name = "load", .formula = "dot(w, take)", .max = 240}}});
  Trial trial(*problem, Budget(800));
  EXPECT_EQ(trial.Finish().FrontCells(), ExactFront(*problem));
  EXPECT_EQ(trial.run.counts().infeasible, 0);
}

TEST(Engine, SolvesALinearBlackBoxAsDynamicProgrammingDoes) {
  constexpr int kCapacity = 700;
  Random random(9);
  std::vector<int> weights, profits, best(kCapacity + 1);
  for (int item = 0; item < 60; ++item) {
    const int weight = weights.emplace_back(5 + random.Below(50));
    const int profit = profits.emplace_back(5 + random.Below(90));
    for (int room = kCapacity; room >= weight; --room) {
      best[room] = std::max(best[room], best[room - weight] + profit);
    }
  }
  const auto problem = MakeProblem({.variables = {{"take", Boolean(), 60}},
                                    .objectives = {{"profit", Goal::kMaximize}},
                                    .constraints = {{.name = "load", .max = kCapacity}}});
  Trial trial(*problem, Budget(150), [&](Evaluation& evaluation) {
    const Cell& take = evaluation.cell;
    evaluation.outputs = {std::inner_product(take.begin(), take.end(), profits.begin(), 0.0),
                          std::inner_product(take.begin(), take.end(), weights.begin(), 0.0)};
  });
  EXPECT_EQ(BestOf(trial.Finish()), best[kCapacity]);
}

TEST(Engine, FinishesASmallSpaceExactly) {
  const auto problem = MakeProblem(
      {.variables = {{"x", IntegerRange{0, 9}, 2}, {"c", Choices{{"p", "q", "r"}}}},
       .objectives = {{.name = "f", .formula = "x_1 + 3 * (c == q)"},
                      {.name = "g", .formula = "(x_1 * 7 + x_2 * 3) % 11 - x_1 * (c != p)"}},
       .constraints = {{.name = "limit", .formula = "sum(x)", .max = 12}}});
  Trial trial(*problem, Budget(1000));
  EXPECT_EQ(trial.Finish().history.size(), 300);
  EXPECT_EQ(trial.run.end_reason(), EndReason::kSpaceExhausted);
  EXPECT_EQ(trial.FrontCells(), ExactFront(*problem));
}

TEST(Engine, KeepsAnOrderingWithoutWastingAProposal) {
  const auto problem = MakeProblem({.variables = {{"x", IntegerRange{200, 8000}, 7}},
                                    .objectives = {{"f"}},
                                    .constraints = Increasing(7)});
  // The best cell is pressed against every one of the constraints.
  Trial trial(*problem, Budget(600), [](Evaluation& evaluation) {
    EXPECT_TRUE(std::ranges::is_sorted(evaluation.cell));
    evaluation.outputs[0] = evaluation.cell[6] - evaluation.cell[0];
  });
  EXPECT_LT(BestOf(trial.Finish()), 20);
  EXPECT_EQ(trial.run.counts().screened, 0);
}

TEST(Engine, VisitsAllOfAnEqualityAndThenEnds) {
  const auto problem =
      MakeProblem({.variables = {{"x", IntegerRange{1, 5}, 6}},
                   .objectives = {{"f"}},
                   .constraints = {{.name = "total", .formula = "sum(x)", .equals = 10}}});
  Trial early(*problem, Budget(100), Bowl);
  EXPECT_EQ(early.Finish().run.counts().screened, 0);
  Trial whole(*problem, Budget(1000), Bowl);
  EXPECT_EQ(whole.Finish().history.size(), 126);  // Four spare units among six variables.
  EXPECT_EQ(whole.run.end_reason(), EndReason::kSpaceExhausted);
}

TEST(Engine, MovesWithinAnOrderingAndAnEqualityAtOnce) {
  std::vector<ConstraintSpec> constraints = Increasing(7);
  constraints.push_back({.name = "total", .formula = "sum(x)", .equals = 21000});
  const auto problem = MakeProblem({.variables = {{"x", IntegerRange{200, 8000}, 7}},
                                    .objectives = {{"f"}},
                                    .constraints = constraints});
  Trial trial(*problem, Budget(500), [](Evaluation& evaluation) {
    evaluation.outputs[0] = 0;
    for (int i = 0; i < 7; ++i)
      evaluation.outputs[0] += std::abs(evaluation.cell[i] - 2500 - 100 * i);
  });
  EXPECT_LT(BestOf(trial.Finish()), 100);
  EXPECT_EQ(trial.run.counts().screened, 0);
}

TEST(Engine, FindsATinyRegionThatOnlyTheWorkerKnows) {
  const auto problem = MakeProblem({.variables = {{"x", IntegerRange{0, 100}, 6}},
                                    .objectives = {{"f"}},
                                    .constraints = {{.name = "distance", .max = 100}}});
  Trial trial(*problem, Budget(400), [](Evaluation& evaluation) {
    Bowl(evaluation);
    evaluation.outputs = {static_cast<double>(evaluation.cell[0]), evaluation.outputs[0]};
  });
  EXPECT_LE(BestOf(trial.Finish()), 4);  // The ball reaches down to 3.
}

TEST(Engine, WorksAlongAWallOfFailures) {
  const auto problem =
      MakeProblem({.variables = {{"x", IntegerRange{0, 100}, 3}}, .objectives = {{"f"}}});
  Trial trial(*problem, Budget(400), [](Evaluation& evaluation) {
    Bowl(evaluation);
    if (std::accumulate(evaluation.cell.begin(), evaluation.cell.end(), int64_t{0}) >= 126) return;
    evaluation.status = EvaluationStatus::kFailed;
    evaluation.outputs[0] = NAN;
  });
  EXPECT_LT(BestOf(trial.Finish()), 1230);  // The best is 20 levels out on each axis: 1200.
}

TEST(Engine, ImprovesOnAThousandVariables) {
  const auto problem = MakeProblem(
      {.variables = {{"x", Boolean(), 1000}}, .objectives = {{.name = "f", .formula = "sum(x)"}}});
  EXPECT_LT(BestOf(Trial(*problem, Budget(300)).Finish()), 400);  // Chance gives about 455.
}

TEST(Engine, ConvergesOnTwelveObjectives) {
  ProblemSpec spec{.variables = {{"x", IntegerRange{0, 20}, 12}, {"y", IntegerRange{0, 100}}}};
  for (int i = 1; i <= 12; ++i) {
    spec.objectives.push_back(
        {.name = "f" + std::to_string(i),
         .formula = "12 * x_" + std::to_string(i) + " - sum(x) + 9 * abs(y - 17)"});
  }
  const auto problem = MakeProblem(spec);
  const std::vector<Cell> cells = Trial(*problem, Budget(300)).Finish().Cells();
  EXPECT_GT(std::ranges::count_if(cells, [](const Cell& c) { return std::abs(c[12] - 17) < 4; }),
            100);
}

TEST(Engine, SurvivesConstantAndEnormousOutputs) {
  const auto problem = MakeProblem(
      {.variables = {{"x", IntegerRange{0, 100}, 3}}, .objectives = {{"f"}, {"g"}, {"h"}}});
  Trial trial(*problem, Budget(500), [](Evaluation& evaluation) {
    Bowl(evaluation);
    if (evaluation.cell[0] > 60) evaluation.outputs[0] = 1.7e308;
    evaluation.outputs[1] = 4;
    evaluation.outputs[2] = evaluation.cell[1] > 80 ? 1.7e308 : -1.7e308;
  });
  EXPECT_LE(BestOf(trial.Finish()), 2);
}

}  // namespace
}  // namespace physarum::core::adaptive
