#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>

#include "core/explain/front_pattern.h"
#include "core/explain/importance.h"
#include "core/explain/region.h"
#include "core/random.h"

namespace physarum::core::explain {
namespace {

using Finding = Importance::Finding;
using Design = std::vector<double>;

struct Sample {
  // Each feature is uniform from 0 to 1.
  Sample(size_t rows, size_t width, uint64_t seed, const std::function<double(Design&)>& function)
      : features(width) {
    Random random(seed);
    for (size_t row = 0; row < rows; ++row) {
      Design x(width);
      for (double& value : x) value = random.Uniform();
      output.push_back(function(x));
      for (size_t j = 0; j < width; ++j) features[j].values.push_back(x[j]);
    }
  }

  Importance Measure() const { return MeasureImportance(features, output); }

  std::vector<Feature> features;
  std::vector<double> output;
};

void ExpectShares(const Importance& found, std::vector<double> effects, double tolerance) {
  ASSERT_EQ(found.finding, Finding::kExplained);
  ASSERT_EQ(found.effects.size(), effects.size());
  const double total = std::accumulate(effects.begin(), effects.end(), 0.0);
  for (const Effect& effect : found.effects) {
    const double share = effects[effect.feature] / total;
    EXPECT_NEAR(effect.share, share, share == 0 ? 0.01 : tolerance) << effect.feature;
  }
}

TEST(Importance, OfASumIsEachTermsVarianceAndItsSliceIsThatTerm) {
  const Importance found =
      Sample(1000, 4, 1, [](Design& x) { return x[0] - 3 * x[1] + 2 * x[2]; }).Measure();
  ExpectShares(found, {1, 9, 4, 0}, 0.03);
  const Effect& largest = found.effects[0];
  for (size_t k = 0; k < largest.levels.size(); ++k) {
    EXPECT_NEAR(largest.outputs[k], 1.5 - 3 * largest.levels[k], 0.15);
  }
}

TEST(Importance, OfIshigamisFunctionIsItsTotalSobolEffects) {
  const Sample sample(2000, 4, 1, [](Design& x) {
    for (double& value : x) value = (2 * value - 1) * std::numbers::pi;
    return std::sin(x[0]) * (1 + 0.1 * std::pow(x[2], 4)) + 7 * std::pow(std::sin(x[1]), 2);
  });
  ExpectShares(sample.Measure(), {0.5576, 0.4424, 0.2437, 0}, 0.04);
}

TEST(Importance, SaysHowMuchIsNoise) {
  Random noise(2);
  const Sample sample(1000, 3, 1, [&](Design& x) { return x[0] + noise.Uniform(); });
  const Importance found = sample.Measure();
  ExpectShares(found, {1, 0, 0}, 0.02);
  EXPECT_NEAR(*found.r_squared, 0.5, 0.06);
}

TEST(Importance, FindsNothingInPureNoise) {
  Random noise(0);
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    const Sample sample(20 + seed / 2, 1 + seed % 8, seed,
                        [&](Design&) { return noise.Uniform(); });
    EXPECT_EQ(sample.Measure().finding, Finding::kUnpredictable) << seed;
  }
}

TEST(Importance, IsNotFooledByRepeatsOfADesign) {
  Random noise(0);
  const Sample once(40, 3, 1, [&](Design&) { return noise.Uniform(); });
  Sample repeated = once;
  for (size_t k = 0; k < 400; ++k) {
    repeated.output.push_back(once.output[k % 40]);
    for (size_t j = 0; j < 3; ++j)
      repeated.features[j].values.push_back(once.features[j].values[k % 40]);
  }
  EXPECT_EQ(repeated.Measure().finding, Finding::kUnpredictable);
}

TEST(Importance, SaysNothingOfFewDesignsOrAConstant) {
  EXPECT_EQ(Sample(19, 1, 1, [](Design& x) { return x[0]; }).Measure().finding,
            Finding::kTooFewDesigns);
  EXPECT_EQ(Sample(50, 1, 1, [](Design&) { return 7; }).Measure().finding, Finding::kConstant);
}

TEST(Importance, SeesPastAFewHugePenalties) {
  const auto penalised = [](Design& x) { return x[1] > 0.98 ? 1e300 : x[0] - 1; };
  const Importance found = Sample(300, 3, 1, penalised).Measure();
  EXPECT_EQ(found.scale, Importance::Scale::kRank);
  ExpectShares(found, {1, 0.02, 0}, 0.06);
}

TEST(Importance, CreditsALabelAndNotTheVariableThatItSwitchesOff) {
  Sample sample(300, 2, 1, [](Design& x) {
    x[1] = std::floor(6 * x[1]);
    const bool is_odd = std::fmod(x[1], 2) == 1;
    if (is_odd) x[0] = NAN;
    return is_odd ? 1 : 0;
  });
  sample.features[1].is_nominal = true;
  ExpectShares(sample.Measure(), {0, 1}, 0.01);
}

TEST(Region, IsTheCornerInWhichTheMarksLie) {
  const Sample sample(500, 4, 1, [](Design& x) { return x[1] > 0.7 && x[3] < 0.4; });
  const std::vector<bool> marks(sample.output.begin(), sample.output.end());
  const std::optional<Region> region = FindRegion(sample.features, marks);
  ASSERT_TRUE(region);
  ASSERT_EQ(region->conditions.size(), 2);
  for (const Condition& condition : region->conditions) {
    EXPECT_NEAR(condition.value, condition.feature == 1 ? 0.7 : 0.4, 0.03);
  }
  EXPECT_EQ(region->marked, std::ranges::count(marks, true));
  EXPECT_EQ(region->rows, region->marked);
}

TEST(Region, IsRarelyFoundForMarksThatFallAtRandom) {
  Random noise(0);
  int found = 0;
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    const Sample sample(200, 5, seed, [&](Design&) { return noise.Chance(0.1); });
    found += FindRegion(sample.features, {sample.output.begin(), sample.output.end()}).has_value();
  }
  EXPECT_LE(found, 2);
}

TEST(FrontPattern, IsASharedValueATrendOrANarrowRange) {
  const std::vector<size_t> front = {0, 1, 2, 3, 4, 5, 6};
  const std::vector<std::vector<double>> objectives = {{1, 2, 3, 4, 5, 6, 7},
                                                       {7, 6, 5, 4, 3, 2, 1}};
  const auto pattern_of = [&](std::vector<double> values) {
    for (int other = 0; other < 40; ++other) values.push_back(other);
    return FindFrontPattern({values}, front, objectives);
  };
  EXPECT_EQ(pattern_of({3, 3, 3, NAN, 3, 3, 3})->solutions, 6);
  EXPECT_EQ(pattern_of({1, 5, 9, 20, 21, 30, 39})->objective, 1);
  EXPECT_EQ(pattern_of({12, 10, 14, 10, 13, 11, 12})->most, 14);
  EXPECT_FALSE(pattern_of({12, 39, 1, 25, 7, 30, 18}));
  EXPECT_FALSE(pattern_of({3, 3, 3, 3, NAN, NAN, NAN}));
}

}  // namespace
}  // namespace physarum::core::explain
