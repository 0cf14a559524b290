#include "core/benchmarks/benchmark.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "common/status.h"
#include "core/benchmarks/true_front.h"
#include "core/pareto/indicators.h"
#include "tests/core/support.h"

namespace physarum::core {
namespace {

using Method = TrueFront::Method;

std::shared_ptr<const Problem> BuiltIn(std::string_view name,
                                       const BenchmarkOptions& options = {}) {
  return MakeProblem(MakeBenchmark(name, options).value().spec);
}

Points PointsOn(const TrueFront& front, const Benchmark& benchmark) {
  Points points(benchmark.spec.objectives.size());
  for (const Evaluation& solution : front.solutions) {
    points.Add(Point(solution.outputs).first(points.objective_count()));
  }
  return points;
}

// Whether the structure yields the front that trying every cell does.
void ExpectSameAsEnumeration(std::string_view name, const BenchmarkOptions& options) {
  SCOPED_TRACE(name);
  const Benchmark benchmark = MakeBenchmark(name, options).value();
  const TrueFront clever = FindTrueFront(benchmark).value();
  const TrueFront plain = FindTrueFront({.spec = benchmark.spec}).value();
  EXPECT_EQ(clever.method, Method::kStructure);
  EXPECT_EQ(plain.method, Method::kEnumeration);
  ASSERT_FALSE(plain.solutions.empty());
  EXPECT_NEAR(AdditiveEpsilon(PointsOn(clever, benchmark), PointsOn(plain, benchmark)), 0, 1e-12);
}

TEST(BenchmarkTest, ThereAre38WithTwoToSevenVariablesOf101Values) {
  ASSERT_EQ(ListBenchmarks().size(), 38);
  for (const BenchmarkInfo& info : ListBenchmarks()) {
    SCOPED_TRACE(info.name);
    const auto problem = BuiltIn(info.name);
    EXPECT_THAT(info.variables, testing::AllOf(testing::Ge(2), testing::Le(7)));
    EXPECT_EQ(problem->space().grid.size(), info.variables);
    EXPECT_EQ(problem->space().objective_count, info.objectives);
    EXPECT_THAT(problem->space().grid, testing::Each(testing::Field(&Axis::levels, 101)));
    EXPECT_THAT(problem->notes(), testing::IsEmpty());
    EXPECT_EQ(problem->outputs()[1].name, "f2");
  }
}

TEST(BenchmarkTest, ValuesAreThoseOfJMetal) {
  // The sum of the objectives at the cell (37, 62, 18, 91, 44, 73, 5), from jMetal 6.6.
  const std::map<std::string, double> sums = {
      // SUMS
  };
  for (const auto& [name, sum] : sums) {
    const auto problem = BuiltIn(name);
    Evaluation evaluation{.cell = {37, 62, 18, 91, 44, 73, 5}};
    evaluation.cell.resize(problem->space().grid.size());
    Formulas(*problem).Evaluate(evaluation);
    evaluation.outputs.resize(problem->space().objective_count);
    EXPECT_NEAR(std::reduce(evaluation.outputs.begin(), evaluation.outputs.end()) / sum, 1, 1e-11)
        << name;
  }
}

TEST(BenchmarkTest, SizesAndStepCanBeSet) {
  const auto problem = BuiltIn("DTLZ_2", {.objectives = 9, .step = 0.25});
  EXPECT_EQ(problem->space().objective_count, 9);
  EXPECT_EQ(problem->space().grid.size(), 11);
  EXPECT_EQ(problem->space().grid[10].levels, 5);

  const auto wide = BuiltIn("zdt1", {.variables = 10'000});
  Evaluation evaluation{.cell = Cell(10'000, 100)};
  Formulas(*wide).Evaluate(evaluation);
  EXPECT_DOUBLE_EQ(evaluation.outputs[1], 10 - std::sqrt(10));
}

TEST(BenchmarkTest, BadOptionsAreNamed) {
  const auto complaint = [](std::string_view name, const BenchmarkOptions& options) {
    return MessageOf(MakeBenchmark(name, options).status());
  };
  EXPECT_THAT(complaint("kursave", {}), testing::HasSubstr("did you mean 'kursawe'"));
  EXPECT_EQ(complaint("water", {.variables = 4}), "benchmark.variables: water always has 3");
  EXPECT_EQ(complaint("zdt1", {.objectives = 3}), "benchmark.objectives: zdt1 always has 2");
  EXPECT_EQ(complaint("dtlz1", {.objectives = 33}), "benchmark.objectives: must be from 2 to 32");
  EXPECT_EQ(complaint("dtlz1", {.variables = 2}),
            "benchmark.variables: must be from 3 to 10000 for 3 objectives");
  for (const double step : std::vector<double>{0, -1, NAN, INFINITY}) {
    EXPECT_THAT(complaint("zdt1", {.step = step}), testing::StartsWith("benchmark.step: "));
  }
}

TEST(TrueFrontTest, DeepValleysLiesInTheNarrowValley) {
  const TrueFront front = FindTrueFront(*MakeBenchmark("deep-valley")).value();
  ASSERT_EQ(front.solutions.size(), 101);
  for (const Evaluation& solution : front.solutions) {
    EXPECT_EQ(solution.cell[1], 20);
    EXPECT_NEAR(solution.outputs[0] * solution.outputs[1], 1 - 0.8 * std::exp(-1), 1e-12);
  }
}

TEST(TrueFrontTest, Mop4sIsOnThePublishedCurve) {
  const TrueFront front = FindTrueFront(*MakeBenchmark("mop4", {.step = 0.002})).value();
  for (const Evaluation& solution : front.solutions) {
    const double f1 = solution.outputs[0];
    EXPECT_NEAR(solution.outputs[1], 1 - std::sqrt(f1) * std::pow(std::cos(2 * M_PI * f1), 2),
                0.05);
  }
  EXPECT_GT(front.solutions.size(), 100);
}

TEST(TrueFrontTest, EnumerationEqualsANaiveFilter) {
  const Benchmark benchmark = *MakeBenchmark("viennet4", {.step = 0.25});
  const auto problem = MakeProblem(benchmark.spec);
  Trial trial(*problem, {.search = {.algorithm = "exhaustive"}, .max_evaluations = 2000});
  std::vector<std::vector<double>> feasible;
  for (const auto& [number, tried] : trial.Finish().history) {
    if (tried.status != EvaluationStatus::kOk) continue;
    feasible.emplace_back(tried.outputs.begin(), tried.outputs.begin() + 3);
  }
  Points expected(3);
  for (const size_t i : NaiveFront(feasible)) expected.Add(feasible[i]);
  EXPECT_EQ(PointsOn(*FindTrueFront(benchmark), benchmark).values(), Sorted(expected).values());
}

TEST(TrueFrontTest, StructureEqualsEnumerationOnCoarseGrids) {
  for (const BenchmarkInfo& info : ListBenchmarks()) {
    if (!info.scales_variables || MakeBenchmark(info.name)->structure.index() == 0) continue;
    // The second step misses the optima of the continuous problems.
    for (const double step : {0.25, 0.15}) {
      ExpectSameAsEnumeration(info.name, {.variables = info.objectives + 1, .step = step});
    }
  }
  ExpectSameAsEnumeration("deep-valley", {});
  ExpectSameAsEnumeration("water", {.step = 0.01});
  ExpectSameAsEnumeration("osyczka2", {.step = 1});
  ExpectSameAsEnumeration("osyczka2", {.step = 1.3});
  ExpectSameAsEnumeration("glt3", {.variables = 2, .step = 0.008});
  ExpectSameAsEnumeration("dtlz5", {.variables = 5, .objectives = 4, .step = 0.25});
}

TEST(TrueFrontTest, TheCustomarySizesAreExactToo) {
  EXPECT_EQ(FindTrueFront(*MakeBenchmark("zdt1", {.variables = 30}))->method, Method::kStructure);
  EXPECT_EQ(FindTrueFront(*MakeBenchmark("dtlz7", {.variables = 22}))->method, Method::kStructure);
  EXPECT_EQ(FindTrueFront(*MakeBenchmark("glt6", {.variables = 10}))->method, Method::kStructure);
}

TEST(TrueFrontTest, StopsSoonAfterItIsCancelled) {
  for (const char* name : {"kursawe", "mop6", "osyczka2"}) {
    int asked = 0;
    const auto front =
        FindTrueFront(*MakeBenchmark(name), {.is_cancelled = [&] { return ++asked > 3; }});
    EXPECT_TRUE(absl::IsCancelled(front.status())) << name;
    EXPECT_LT(asked, 10) << name;
  }
}

TEST(TrueFrontTest, WhatIsOnlyBestKnownIsLabelled) {
  for (const Benchmark& benchmark : {*MakeBenchmark("kursawe", {.variables = 6}),
                                     *MakeBenchmark("dtlz5", {.objectives = 4, .step = 0.25})}) {
    const TrueFront front = FindTrueFront(benchmark, {.work = 2e6}).value();
    EXPECT_EQ(front.method, Method::kBestKnown);
    EXPECT_FALSE(front.solutions.empty());
  }
}

}  // namespace
}  // namespace physarum::core
