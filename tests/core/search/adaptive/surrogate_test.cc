#include "core/search/adaptive/allowance.h"
#include "core/search/adaptive/numeric/lanes.h"
#include "core/search/adaptive/surrogate/linear_model.h"
#include "core/search/adaptive/surrogate/local_models.h"
#include "tests/core/search/adaptive/support.h"

namespace physarum::core::adaptive {
namespace {

TEST(Cholesky, SolvesAndInverts) {
  constexpr size_t kSize = 3 * kLanes;
  const auto entry = [](size_t i, size_t j) { return 1 / (1 + std::abs(1.0 * i - j)); };
  Cholesky cholesky;
  for (size_t i = 0; i < kSize * kSize; ++i)
    cholesky.matrix().push_back(entry(i / kSize, i % kSize));
  ASSERT_TRUE(cholesky.Factor(kSize));
  const Blocks inverse = cholesky.Inverse();
  for (size_t column = 0; column < kSize; ++column) {
    std::vector<double> solution(kSize);
    solution[column] = 1;
    cholesky.SolveLower(solution.data());
    cholesky.SolveUpper(solution.data());
    for (size_t row = 0; row < kSize; ++row) {
      double product = 0;
      for (size_t k = 0; k < kSize; ++k) product += entry(row, k) * solution[k];
      EXPECT_NEAR(product, row == column ? 1 : 0, 1e-12);
      EXPECT_NEAR(inverse[std::max(row, column) * kSize + std::min(row, column)], solution[row],
                  1e-12);
    }
  }
  cholesky.matrix().assign(kSize * kSize, 1);
  EXPECT_FALSE(cholesky.Factor(kSize));
}

TEST(NeighbourPool, FindsTheNearestAndForgetsTheUnwanted) {
  Workbench bench({{{1001}, {5, false}}, 1});
  NeighbourPool pool(bench.knowledge.memory, bench.knowledge.variables, /*capacity=*/100);
  std::vector<Neighbour> nearest;
  const auto three_nearest = [&](const Cell& cell) {
    pool.FindNearest(cell, {1, 1e-3}, 3, nearest);
    return std::vector{nearest[0].id, nearest[1].id, nearest[2].id};
  };
  for (int i = 0; i < 500; ++i) {
    pool.Add(bench.Record({i, i % 5}, {0}));
    if (i >= 20) {
      // Another choice is as far as 32 levels, whichever it is.
      ASSERT_THAT(three_nearest({11, 0}), testing::ElementsAre(10, 15, 5));
    }
  }
  EXPECT_EQ(pool.size(), 100);
  EXPECT_GT(three_nearest({300, 0})[0], 390);
}

// The error of predictions at new cells, over that of guessing the mean.
template <typename Function>
double RelativeError(const Grid& grid, Function function) {
  Workbench bench({grid, 1});
  const Scales scales(bench.knowledge.space, bench.outliers, 0);
  LocalModels models(bench.knowledge, {}, scales, bench.tuning);
  double mean = 0;
  while (bench.knowledge.memory.size() < 48) {
    const Cell cell = bench.AnyCell();
    const CellId id = bench.Record(cell, {function(cell)});
    if (id == kNoCell) continue;
    models.Remember(id);
    models.Focus(cell, Span::kClose);
    mean += function(cell) / 48;
  }
  double error = 0;
  double spread = 0;
  std::vector<double> predicted;
  for (int i = 0; i < 200; ++i) {
    const Cell cell = bench.AnyCell();
    models.MoveTo(cell);
    models.PredictObjectives(/*optimism=*/0, predicted);
    error += std::abs(predicted[0] - function(cell));
    spread += std::abs(mean - function(cell));
  }
  return error / spread;
}

TEST(LocalModels, LearnsAPlaneOnBits) {
  EXPECT_LT(RelativeError(Grid(24, {2}),
                          [](const Cell& x) {
                            double sum = 0;
                            for (size_t i = 0; i < x.size(); ++i) sum += (10.0 + i * 7 % 13) * x[i];
                            return sum;
                          }),
            0.05);
}

TEST(LocalModels, LearnsWhichAxesMatter) {
  EXPECT_LT(
      RelativeError(Grid(20, {101}), [](const Cell& x) { return std::sin(x[3] / 20.0) * x[11]; }),
      0.25);
}

TEST(LocalModels, LearnsChoicesInAnyOrder) {
  EXPECT_LT(RelativeError(Grid(4, {6, false}),
                          [](const Cell& x) {
                            return x[0] * 5 % 7 + x[1] * 3 % 4 + x[2] % 2 * 4.0 + x[3] * 4 % 5;
                          }),
            0.1);
}

TEST(LocalModels, LearnsAnOutputThatSpansOrdersOfMagnitude) {
  EXPECT_LT(
      RelativeError(Grid(4, {101}),
                    [](const Cell& x) { return std::exp((x[0] + x[1] - x[2] + x[3]) / 30.0); }),
      0.2);
}

TEST(LocalModels, HopesMostWhereItKnowsLeast) {
  Workbench bench({{{1001}}, 1});
  const Scales scales(bench.knowledge.space, bench.outliers, 0);
  LocalModels models(bench.knowledge, {}, scales, bench.tuning);
  for (const int x : {0, 50, 100, 150, 850, 900, 950, 1000}) {
    models.Remember(bench.Record({x}, {std::sin(x / 100.0)}));
  }
  ASSERT_TRUE(models.Focus({150}, Span::kClose));
  const auto drop = [&](int64_t x, double optimism) {
    std::vector<double> plain, hopeful;
    models.MoveTo({x});
    models.PredictObjectives(0, plain);
    models.PredictObjectives(optimism, hopeful);
    return plain[0] - hopeful[0];
  };
  EXPECT_NEAR(drop(500, 1e-12), 0, 1e-9);
  EXPECT_GT(drop(901, 1), 0);
  EXPECT_GT(drop(500, 1), 3 * drop(901, 1));
}

TEST(LocalModels, PredictsBrokenConstraintsAndWalls) {
  Workbench bench({Grid(2, {101}), 1, 1});
  const Scales scales(bench.knowledge.space, bench.outliers, 0);
  LocalModels models(bench.knowledge, {false}, scales, bench.tuning);
  for (int i = 0; i < 49; ++i) {
    const Cell cell = {i / 7 * 16, i % 7 * 16};
    models.Remember(cell[1] > 70 ? bench.Record(cell, {NAN}, {NAN})
                                 : bench.Record(cell, {0}, {cell[0] - 60.0}));
  }
  ASSERT_TRUE(models.Focus({48, 48}, Span::kClose));
  const auto violation = [&](const Cell& cell) {
    models.MoveTo(cell);
    return models.PredictViolation();
  };
  EXPECT_EQ(violation({55, 40}), 0);
  EXPECT_NEAR(violation({70, 40}), 10, 1);
  EXPECT_GT(violation({55, 85}), 0.5);
}

TEST(LinearModel, RecoversALinearProblemAndDropsItAtTheFirstSurprise) {
  Workbench bench({{{2}, {1}, {1000}, {4, false}, {2}, {3, false}}, 1, 1});
  LinearModel linear_model(bench.knowledge);
  const auto record = [&](const Cell& x, double surprise) {
    linear_model.Learn(bench.Record(x, {7.0 * x[0] - 0.3 * x[2] + x[3] * x[3] + surprise},
                                    {x[2] + 5.0 * x[4] - (x[5] == 1) - 2000}));
  };
  for (int i = 0; i < 30; ++i) {
    EXPECT_TRUE(i > 8 || !linear_model.holds());
    record(bench.AnyCell(), 0);
  }
  ASSERT_TRUE(linear_model.holds());
  std::vector<double> change(2);
  linear_model.AddChange(2, 10, 110, absl::MakeSpan(change));
  linear_model.AddChange(3, 1, 3, absl::MakeSpan(change));
  EXPECT_NEAR(change[0], -22, 1e-6);
  EXPECT_NEAR(change[1], 100, 1e-6);
  record(bench.AnyCell(), 0.01);
  for (int i = 0; i < 10; ++i) record(bench.AnyCell(), 0);
  EXPECT_FALSE(linear_model.holds());
}

TEST(Allowance, IsAmpleInAShortJobAndBoundedInALongOne) {
  const auto scented = [](const SearchOptions& options, size_t evaluations) {
    Allowance allowance = Allowance::ForLocalModels(options);
    size_t count = 0;
    for (size_t i = 1; i <= evaluations; ++i) {
      allowance.Earn(i);
      if (!allowance.has_credit()) continue;
      allowance.Spend(200);
      ++count;
    }
    return count;
  };
  EXPECT_EQ(scented({}, 5000), 5000);
  EXPECT_LT(scented({}, 200'000), 20'000);
  EXPECT_EQ(scented({.costly_evaluations = true}, 20'000), 20'000);
  EXPECT_EQ(scented({.scent = Scent::kOn}, 200'000), 200'000);
}

}  // namespace
}  // namespace physarum::core::adaptive
