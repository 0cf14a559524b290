#include <cmath>

#include "core/search/adaptive/surrogate/order_features.h"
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
    for (size_t i = 0; i < 6; ++i) {
      decades.insert(std::floor(std::log10(ValueIn(*problem, cells[i], axis))));
    }
    EXPECT_GE(decades.size(), 5);
  }
  EXPECT_LT(LeastOf(trial), 0.01);
}

TEST(Spaces, RealsStartShortAndEndAsFineAsTheyMust) {
  const auto problem =
      MakeProblem({.variables = {{"x", RealRange{0, 0.7}, 3}},
                   .objectives = {{.name = "f", .formula = "sum((x - 1 / pi)^2)"}}});
  Trial trial(*problem, {.max_evaluations = 3000});
  const std::vector<Cell> cells = trial.Finish().Cells();
  for (size_t i = 0; i < 20; ++i) {
    EXPECT_LE(FormatValue(ValueIn(*problem, cells[i], 0)).size(), std::size("0.123") - 1);
  }
  EXPECT_LT(LeastOf(trial), 1e-10);
}

TEST(Spaces, RealsStayShortWhileCoarseValuesFillTheFront) {
  const auto problem =
      MakeProblem({.variables = {{"x", RealRange{0, 1}}},
                   .objectives = {{"f", Goal::kMinimize, "x"}, {"g", Goal::kMaximize, "x"}}});
  for (const Cell& cell : Trial(*problem, {.max_evaluations = 2000}).Finish().Cells()) {
    const double millionths = ValueIn(*problem, cell, 0) * 1e6;
    ASSERT_NEAR(millionths, 10 * std::round(millionths / 10), 1e-6);
    ASSERT_TRUE(millionths == 0 || millionths > 9);
  }
}

TEST(Spaces, RealsMeetAnEquality) {
  const auto problem = MakeProblem(
      {.variables = {{"x", RealRange{0, 1}, 4}},
       .objectives = {{"f"}},
       .constraints = {
           {.name = "mix", .formula = "sum(x) + x_1^2", .equals = 1.2, .tolerance = 1e-9}}});
  Trial trial(*problem, {.max_evaluations = 150}, [&](Evaluation& evaluation) {
    evaluation.outputs[0] = std::pow(ValueIn(*problem, evaluation.cell, 0) - 0.37, 2);
  });
  EXPECT_EQ(trial.Finish().history.size(), 150);
  EXPECT_LT(trial.run.counts().screened, 15);
  EXPECT_LT(LeastOf(trial), 1e-4);
}

TEST(Spaces, GoesOnFromExactRealsThatItDidNotPropose) {
  const auto problem =
      MakeProblem({.variables = {{"x", RealRange{-1, 1}, 3}}, .objectives = {{"f"}}});
  Search search(problem->space(), {});
  double least = INFINITY;
  const auto tell = [&](CellId id) {
    double sum = 0;
    for (const int64_t entry : search.memory().cell(id))
      sum += std::pow(DecodeReal(entry) - 0.3, 2);
    least = std::min(least, sum);
    search.Tell(id, {true, {sum}});
  };
  Random random(3);
  const auto any_real = [&] { return EncodeReal(2 * random.Uniform() - 1); };
  for (int i = 0; i < 200; ++i) {
    const CellId id = search.Open({any_real(), any_real(), any_real()});
    if (i % 10 != 0) tell(id);
  }
  const double imported = least;
  for (int i = 0; i < 15 && search.Ask() == Proposal::kCell; ++i) tell(search.id());
  EXPECT_LT(least, imported / 20);
}

TEST(Spaces, ThresholdsSteerTheSearchAndCutNothingFromTheFront) {
  ProblemSpec spec{
      .variables = {{"x", RealRange{0, 1}, 4}},
      .let = {{"g", "1 + sum((x[2:4] - 0.3)^2)"}},
      .objectives = {{"f", Goal::kMinimize, "x_1"}, {"h", Goal::kMaximize, "x_1 - g"}}};
  const auto is_within = [](const auto& member) {
    return member.second.outputs[0] <= 0.8 && member.second.outputs[1] >= -0.4;
  };
  const auto free = MakeProblem(spec);
  spec.objectives[0].threshold = 0.8;
  spec.objectives[1].threshold = -0.4;
  const auto steered = MakeProblem(spec);
  Trial without(*free, {.max_evaluations = 100});
  Trial with(*steered, {.max_evaluations = 100});
  EXPECT_GT(std::ranges::count_if(with.Finish().front, is_within),
            2 * std::ranges::count_if(without.Finish().front, is_within));
  EXPECT_FALSE(std::ranges::all_of(with.front, is_within));
}

TEST(Spaces, ThresholdsOutOfReachDrawTheSearchAsNearAsItCanGet) {
  const auto problem =
      MakeProblem({.variables = {{"x", RealRange{0, 1}, 3}},
                   .objectives = {{.name = "f", .formula = "sum((x - 0.2)^2)", .threshold = -1}}});
  Trial trial(*problem, {.max_evaluations = 150});
  EXPECT_LT(LeastOf(trial.Finish()), 1e-3);
}

// Cities on a circle, numbered out of turn: the best tour goes round it.
TEST(Spaces, LearnsTheLinksOfATour) {
  constexpr int kCities = 25;
  const auto problem =
      MakeProblem({.variables = {{"city", Permutation{kCities}}}, .objectives = {{"f"}}});
  Trial trial(*problem, {.max_evaluations = 700}, [](Evaluation& evaluation) {
    evaluation.outputs[0] = 0;
    for (int i = 0; i < kCities; ++i) {
      const int64_t gap = std::abs(evaluation.cell[i] * 7 % kCities -
                                   evaluation.cell[(i + 1) % kCities] * 7 % kCities);
      evaluation.outputs[0] += std::min(gap, kCities - gap);
    }
  });
  EXPECT_EQ(LeastOf(trial.Finish()), kCities);
}

TEST(Spaces, AnOrderMixesWithOtherVariablesAndConstraints) {
  Data weights;
  for (int i = 1; i <= 6; ++i) weights.items.push_back({i});
  const auto problem = MakeProblem(
      {.variables = {{.name = "pick", .domain = Permutation{12}, .count = 6, .when = "on"},
                     {"on", Boolean()},
                     {"speed", RealRange{0, 5}}},
       .data = {{"weight", weights}},
       .objectives = {{.name = "f", .formula = "(speed - 2)^2 - dot(weight, pick)"}},
       .constraints = {{.name = "c", .formula = "pick_6", .max = 11}}});
  Trial trial(*problem, {.max_evaluations = 1000});
  // 7, 8, 9, 10, 12, 11.
  EXPECT_NEAR(LeastOf(trial.Finish()), -216, 0.01);
}

// A model can be right only if a step's features depend on where it ends, and not on the way.
TEST(OrderFeatures, CancelAroundACircleOfSteps) {
  Random random(4);
  for (const Aspect aspect : kAspects) {
    for (const size_t slots : {1, 4, 7}) {
      const Ordering ordering(0, slots, 7);
      OrderFeatures features(aspect, ordering);
      Cell start(slots);
      ordering.Sample(start, random);
      std::vector<double> sums(features.count());
      size_t seen = 0;
      Cell cell = start;
      for (int step = 1; step <= 30; ++step) {
        Cell next = step < 30 ? cell : start;
        if (step < 30) ordering.Rearrange(next, features.DrawMove(random), random);
        for (const auto [index, value] : features.OfStep(cell, next)) {
          sums.at(index) += value;
          ++seen;
        }
        cell = next;
      }
      EXPECT_GT(seen, 0);
      EXPECT_THAT(sums, testing::Each(0)) << static_cast<int>(aspect) << " with " << slots;
    }
  }
}

}  // namespace
}  // namespace physarum::core::adaptive
