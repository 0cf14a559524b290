
#include "core/pareto/hypervolume.h"
#include "tests/core/search/adaptive/support.h"

namespace physarum::core::adaptive {
namespace {

bool IsPenalty(const std::vector<double>& values, double value) {
  Outliers outliers(1);
  for (const double each : values) outliers.Add({each});
  return outliers.AnyIn({value});
}

TEST(Outliers, AreFarValuesThatPeopleChoose) {
  EXPECT_TRUE(IsPenalty({0.3, 1e10, 0.5}, 1e10));
  EXPECT_TRUE(IsPenalty({1e300, 1e300, -0.9}, 1e300));
  EXPECT_TRUE(IsPenalty({-31, -18, -40, -5, 9999, -22, 9999}, 9999));
  EXPECT_TRUE(IsPenalty({2e-6, 3e-6, 5e-6, 1, 1e-6, 4e-6, 1}, 1));
  EXPECT_TRUE(IsPenalty({1, 2, 3, 2e9, 4, 7e9, 5e9, 3e9}, 2e9));
  EXPECT_FALSE(IsPenalty({0.3, 1e10, 0.5}, 0.6));
}

TEST(Outliers, AreNotHeavyTailsOrValuesBesideRoundingErrors) {
  EXPECT_FALSE(IsPenalty({0.01, 0.2, 3, 50, 700, 9000, 1e5}, 1e5));
  EXPECT_FALSE(IsPenalty({1, 1.5, 2, 3, 4000, 5000, 9000}, 9000));
  EXPECT_FALSE(IsPenalty({6e-17, 9e-17, 1e-16, 0.8, 1.3, 2.1}, 2.1));
  EXPECT_FALSE(IsPenalty({6e-17, 0.8}, 0.8));
}

TEST(Outliers, SayWhenAnEarlierVerdictChanges) {
  Outliers outliers(1);
  EXPECT_FALSE(outliers.Add({1e10}));
  EXPECT_TRUE(outliers.Add({2}));
  EXPECT_FALSE(outliers.Add({3}));
}

// A front from (0, 1) to (1, 0), and a corner of the space where the simulator breaks down.
void Simulate(Evaluation& evaluation) {
  const Cell& x = evaluation.cell;
  double distance = 0;
  for (size_t i = 1; i < x.size(); ++i) distance += std::abs(x[i] - 30) / 500.0;
  const double g = 1 + 9 * distance;
  evaluation.outputs = {x[0] / 100.0, g * (1 - std::sqrt(x[0] / 100.0 / g))};
}

template <typename Spoil>
double MedianHypervolume(Scent scent, uint64_t budget, Spoil spoil) {
  const auto problem =
      MakeProblem({.variables = {{"x", IntegerRange{0, 100}, 6}}, .objectives = {{"f"}, {"g"}}});
  std::vector<double> volumes;
  for (const uint64_t seed : {1, 2, 3}) {
    Trial trial(*problem, {.search = {.seed = seed, .scent = scent}, .max_evaluations = budget},
                [&](Evaluation& evaluation) {
                  Simulate(evaluation);
                  spoil(evaluation);
                });
    Points front(2);
    for (const auto& [id, solution] : trial.Finish().front) front.Add(solution.outputs);
    volumes.push_back(Hypervolume(front, std::vector{1.1, 1.1}).value);
  }
  std::ranges::sort(volumes);
  return volumes[1];
}

TEST(DirtyOutputs, APenaltyCostsNoMoreThanAnInfeasibleCell) {
  const auto is_broken = [](const Evaluation& e) { return e.cell[1] + e.cell[2] > 140; };
  for (const auto& [scent, budget] : {std::pair{Scent::kOn, 100}, {Scent::kOff, 2000}}) {
    const double clean = MedianHypervolume(scent, budget, [&](Evaluation& evaluation) {
      if (!is_broken(evaluation)) return;
      evaluation.status = EvaluationStatus::kInfeasible;
      evaluation.outputs = {NAN, NAN};
    });
    EXPECT_GT(clean, 0.75);
    for (const double penalty : {9999.0, 1e300}) {
      EXPECT_GT(MedianHypervolume(scent, budget,
                                  [&](Evaluation& evaluation) {
                                    if (is_broken(evaluation))
                                      evaluation.outputs = {penalty, penalty};
                                  }),
                0.95 * clean);
    }
    EXPECT_GT(MedianHypervolume(scent, budget,
                                [](Evaluation& evaluation) {
                                  if (evaluation.number == 4) evaluation.outputs[1] = 1e10;
                                }),
              0.95 * clean);
  }
}

TEST(DirtyOutputs, WhileAllFailsTheCornersAreTried) {
  const auto problem =
      MakeProblem({.variables = {{"x", IntegerRange{1, 100}, 3}}, .objectives = {{"f"}}});
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    Trial trial(*problem, {.search = {.seed = seed}, .max_evaluations = 16}, [](Evaluation& e) {
      const bool fits = e.cell[0] * e.cell[1] * e.cell[2] <= 2000;
      e.outputs[0] = fits ? 1 : NAN;
      if (!fits) e.status = EvaluationStatus::kFailed;
    });
    EXPECT_FALSE(trial.Finish().front.empty()) << seed;
  }
}

// Two of DTLZ2's objectives are zero, but for rounding, on a whole face of the space.
TEST(DirtyOutputs, AnObjectiveAtItsFloorDoesNotHoldTheSearch) {
  const auto problem = MakeProblem(
      {.variables = {{"a", IntegerRange{0, 100}, 2}, {"x", IntegerRange{0, 100}, 8}},
       .objectives = {
           {.name = "f",
            .formula = "(1 + sum((x / 100 - 0.3)^2)) * cos(a_1 * pi / 200) * cos(a_2 * pi / 200)"},
           {.name = "g",
            .formula = "(1 + sum((x / 100 - 0.3)^2)) * cos(a_1 * pi / 200) * sin(a_2 * pi / 200)"},
           {.name = "h", .formula = "(1 + sum((x / 100 - 0.3)^2)) * sin(a_1 * pi / 200)"}}});
  Trial trial(*problem, {.search = {.scent = Scent::kOn}, .max_evaluations = 100});
  const std::vector<Cell> cells = trial.Finish().Cells();
  EXPECT_LT(std::ranges::count_if(cells, [](const Cell& cell) { return cell[0] == 100; }), 35);
}

}  // namespace
}  // namespace physarum::core::adaptive
