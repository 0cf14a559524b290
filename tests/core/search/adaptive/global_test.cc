#include <numeric>

#include "core/pareto/hypervolume.h"
#include "core/search/adaptive/acquisition/global_acquisition.h"
#include "tests/core/search/adaptive/support.h"

namespace physarum::core::adaptive {
namespace {

// Random cells of a grid, and what a model reads of them.
struct Draws {
  Draws(Workbench& bench, const Features& features, size_t count) {
    for (size_t i = 0; i < count; ++i) cells.push_back(bench.AnyCell());
    features.Tabulate(std::vector<CellView>(cells.begin(), cells.end()), table);
  }

  std::vector<Cell> cells;
  FeatureTable table;
};

TEST(Kernel, SlopesAgreeWithDifferences) {
  Workbench bench({{{101}, {101}, {3, false}}, 1});
  const Features features(bench.knowledge.variables);
  const Draws sample(bench, features, 11);
  const size_t stride = sample.table.stride;
  Blocks pulls(stride * stride);
  for (size_t i = 0; i < sample.table.size; ++i) {
    for (size_t j = 0; j < i; ++j) pulls[i * stride + j] = bench.random.Uniform() - 0.5;
  }
  Kernel kernel{{2, 0.5, 1, 3, 0.2}, {0.4, 3, 1, 1, 1}, 0.7, 2, 0.4};
  FeatureTable stretched;
  const auto pulled = [&] {
    Blocks matrix;
    Stretch(kernel, sample.table, stretched);
    FindCovariances(kernel, stretched, matrix);
    double sum = 0;
    for (size_t i = 0; i < pulls.size(); ++i)
      sum += pulls[i] * matrix[i % stride * stride + i / stride];
    return sum;
  };
  const double before = pulled();
  const Kernel slopes = FindSlopes(kernel, stretched, pulls);
  const auto slope_in = [&](double& parameter) {
    const double value = std::exchange(parameter, parameter * (1 + 1e-6));
    const double slope = (pulled() - before) / 1e-6;
    parameter = value;
    return slope;
  };
  for (size_t i = 0; i < features.size(); ++i) {
    EXPECT_NEAR(slopes.weights[i], slope_in(kernel.weights[i]), 1e-4);
  }
  for (const size_t i : {0, 1}) EXPECT_NEAR(slopes.skews[i], slope_in(kernel.skews[i]), 1e-4);
  EXPECT_NEAR(slopes.additive, slope_in(kernel.additive), 1e-4);
  EXPECT_NEAR(slopes.sharpness, slope_in(kernel.sharpness), 1e-4);
  EXPECT_NEAR(slopes.kinks, slope_in(kernel.kinks), 1e-4);
}

// From 40 cells, at 64 others: the median error, over that of guessing the median value.
template <typename Function>
double GlobalError(const Grid& grid, const Tuning& tuning, Function function) {
  Workbench bench({grid, 1});
  const Features features(bench.knowledge.variables);
  const Draws seen(bench, features, 40);
  const Draws unseen(bench, features, 64);
  std::vector<double> values(seen.cells.size());
  std::ranges::transform(seen.cells, values.begin(), function);
  GlobalModel model(features, tuning);
  for (int i = 0; i < 10; ++i) model.Learn(seen.table, values);
  model.Fit(seen.table, values);
  Beliefs beliefs;
  model.Predict(unseen.table, beliefs);
  const auto median = [](std::vector<double> numbers) {
    std::ranges::sort(numbers);
    return numbers[numbers.size() / 2];
  };
  std::vector<double> errors, guesses;
  for (size_t i = 0; i < unseen.cells.size(); ++i) {
    errors.push_back(std::abs(model.warp().Undo(beliefs.means[i]) - function(unseen.cells[i])));
    guesses.push_back(std::abs(median(values) - function(unseen.cells[i])));
  }
  return median(errors) / median(guesses);
}

TEST(GlobalModel, FindsTheFewVariablesThatMatter) {
  const Grid grid(10, {101});
  const auto wave = [](const Cell& cell) { return std::sin(cell[2] / 25.0) * cell[7]; };
  EXPECT_LT(GlobalError(grid, {}, wave), 0.1);
  EXPECT_GT(GlobalError(grid, {.kernel_steps = 0}, wave), 0.3);
}

TEST(GlobalModel, TamesAnOutputOfManyMagnitudes) {
  const Grid grid(3, {101});
  const auto steep = [](const Cell& cell) {
    return std::exp((cell[0] + cell[1] - cell[2]) / 12.0);
  };
  EXPECT_LT(GlobalError(grid, {}, steep), GlobalError(grid, {.warp = false}, steep) / 5);
}

TEST(GlobalModel, LearnsWhichLabelsAreAlike) {
  const Grid grid{{101}, {101}, {12, false}};
  const auto one_apart = [](const Cell& cell) {
    return std::sin((cell[0] + cell[1]) / 30.0) * (cell[2] == 4 ? -1 : 1);
  };
  EXPECT_LT(GlobalError(grid, {}, one_apart), GlobalError(grid, {.flag_width = 0}, one_apart) / 2);
}

TEST(HypervolumeImprovement, OfASureCellIsTheVolumeThatItAdds) {
  Random random(3);
  for (const size_t count : {1, 2, 3, 4}) {
    const auto any_point = [&] {
      std::vector<double> point(count);
      for (double& value : point) value = random.Uniform();
      return point;
    };
    Points front(count);
    for (int i = 0; i < 6; ++i) front.Add(any_point());
    const std::vector<double> reference_point(count, 1.1);
    HypervolumeImprovement improvement(DistinctFront(front), reference_point, 512);
    std::vector<std::vector<double>> cells(4 * kLanes);
    std::ranges::generate(cells, any_point);
    cells[0].assign(count, -0.1);
    for (size_t j = 0; j < count; ++j) {
      Beliefs beliefs{.deviations = Blocks(cells.size(), 1e-9)};
      for (const std::vector<double>& cell : cells) beliefs.means.push_back(cell[j]);
      improvement.Believe(j, Warp(), beliefs);
    }
    Blocks logarithms(cells.size());
    improvement.AddLogarithms(logarithms);
    for (size_t i = 0; i < cells.size(); ++i) {
      Points more = front;
      more.Add(cells[i]);
      EXPECT_NEAR(
          std::exp(logarithms[i]),
          Hypervolume(more, reference_point).value - Hypervolume(front, reference_point).value,
          1e-7);
    }
  }
}

TEST(HypervolumeImprovement, KeepsASlopeFarBehindTheFront) {
  Points front(2);
  front.Add(std::vector{0.0, 0.0});
  HypervolumeImprovement improvement(front, std::vector{1.0, 1.0}, 512);
  const Beliefs beliefs{{0.1, 0.2, 0.5, 1, 2, 3, 5, 9}, Blocks(kLanes, 0.01)};
  for (const size_t j : {0, 1}) improvement.Believe(j, Warp(), beliefs);
  Blocks logarithms(kLanes);
  improvement.AddLogarithms(logarithms);
  EXPECT_EQ(std::ranges::adjacent_find(logarithms, std::less_equal<>()), logarithms.end());
}

TEST(GlobalAcquisition, ExpectsLittleOfACellBesideAnOpenOne) {
  Workbench bench({{{1001}}, 2});
  for (const int x : {0, 100, 200, 800, 900, 1000}) bench.Record({x}, {1.0 * x, 1000.0 - x});
  bench.tuning.most_reference_margin = bench.tuning.least_reference_margin;
  GlobalAcquisition acquisition(bench.knowledge, {}, bench.outliers, bench.tuning, bench.random);
  const Cell middle{501}, side{350};
  const auto lead_of_middle = [&] {
    EXPECT_TRUE(acquisition.Refresh());
    const Blocks& scores = acquisition.Score({middle, side});
    return scores[0] - scores[1];
  };
  EXPECT_GT(lead_of_middle(), 0);
  bench.knowledge.memory.Open(Cell{500});
  EXPECT_LT(lead_of_middle(), -1);
}

}  // namespace
}  // namespace physarum::core::adaptive
