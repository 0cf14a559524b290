#include "core/pareto/indicators.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "common/status.h"
#include "core/random.h"

namespace physarum::core {
namespace {

// Scattered over a sphere by integer arithmetic, so that other tools can be given the same points.
Points OnSphere(int count, int objectives, int offset, double radius) {
  Points points(objectives);
  std::vector<double> point(objectives);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < objectives; ++j) {
      point[j] = 1 + (i + offset) * (i + 3 * j + 1) * (2 * j + 7) % 97;
    }
    const double norm =
        std::sqrt(std::inner_product(point.begin(), point.end(), point.begin(), 0.));
    for (double& coordinate : point) coordinate = coordinate / norm * radius;
    points.Add(point);
  }
  return points;
}

// Counts the unit cubes below (side, side, ...) that some point dominates.
double CountDominatedCubes(const Points& points, int side) {
  std::vector<double> cube(points.objective_count());
  int dominated = 0;
  for (int code = 0; code < std::pow(side, cube.size()); ++code) {
    for (size_t j = 0, rest = code; j < cube.size(); ++j, rest /= side) cube[j] = rest % side;
    bool found = false;
    for (size_t i = 0; i < points.size() && !found; ++i) {
      found = std::equal(cube.begin(), cube.end(), points[i].begin(), std::greater_equal<>());
    }
    dominated += found ? 1 : 0;
  }
  return dominated;
}

TEST(IndicatorsTest, AgreeWithMoocoreAndJMetal) {
  struct Expected {
    int objectives;
    double hypervolume, epsilon, igd_plus;  // From moocore 0.3.2.
    double spread, generalized_spread;      // From jMetal 6.6.
  };
  for (const Expected& expected : std::vector<Expected>{
           {2, 0.3220155871347, 0.0681790243702, 0.053018359735, 0.7283643245723, 0.7914327787833},
           {3, 0.5350921397825, 0.2744418201289, 0.0943266264175, 0.5673144896493, 0.5026889935346},
           {4, 0.6190091701426, 0.2873929650256, 0.1466704073161, 0.4034668142526, 0.4016721553895},
           {6, 0.7335998712809, 0.3239052387988, 0.2233863872731, 0.3020949463257, 0.3992288334637},
       }) {
    SCOPED_TRACE(expected.objectives);
    const Points front = OnSphere(40, expected.objectives, 1, 1.05);
    const Points reference = OnSphere(60, expected.objectives, 5, 1);
    const std::vector<double> bound(expected.objectives, 1.1);
    EXPECT_NEAR(Hypervolume(front, bound).value, expected.hypervolume, 1e-12);
    EXPECT_NEAR(AdditiveEpsilon(front, reference), expected.epsilon, 1e-12);
    EXPECT_NEAR(IgdPlus(front, reference), expected.igd_plus, 1e-12);
    EXPECT_NEAR(Spread(front, reference), expected.spread, 1e-12);
    EXPECT_NEAR(GeneralizedSpread(front, reference), expected.generalized_spread, 1e-12);
  }
}

TEST(HypervolumeTest, CountsCubesDespiteTiesRepeatsAndPointsOutOfBounds) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const size_t objectives = 1 + trial % 6;
    const int side = objectives > 4 ? 3 : 6;
    std::vector<double> values(objectives * (1 + random.Below(30)));
    for (double& value : values) value = random.Below(side + 1);
    const Points points(objectives, values);
    const Volume volume = Hypervolume(points, std::vector<double>(objectives, side));
    ASSERT_TRUE(volume.exact);
    ASSERT_EQ(volume.value, CountDominatedCubes(points, side)) << "trial " << trial;
  }
}

TEST(HypervolumeTest, ShortOfWorkItIsALabelledEstimateThatRepeats) {
  for (const int objectives : {5, 7, 9}) {
    const Points front = OnSphere(90, objectives, 1, 1);
    const std::vector<double> bound(objectives, 1.1);
    const Volume exact = Hypervolume(front, bound);
    const Volume estimate = Hypervolume(front, bound, 100'000);
    ASSERT_TRUE(exact.exact);
    EXPECT_FALSE(estimate.exact);
    EXPECT_NEAR(estimate.value, exact.value, 4 * estimate.standard_error);
    EXPECT_LT(estimate.standard_error, exact.value / 10);
    EXPECT_EQ(Hypervolume(front, bound, 100'000).value, estimate.value);
  }
}

TEST(HypervolumeTest, SurvivesExtremeScales) {
  const Points front(3, {-1e300, -1e300, 0});
  EXPECT_DOUBLE_EQ(Hypervolume(front, {1e300, 0, 1e-300}).value, 2e300);
  EXPECT_EQ(Hypervolume(front, {1e308, 1e308, 1}).value, INFINITY);
}

TEST(AssessTest, AnEmptyFrontHasNoVolumeAndIsInfinitelyFar) {
  EXPECT_EQ(Assess(Points(2))->hypervolume.value, 0);
  const Indicators result = *Assess(Points(2), {.reference = Points(2, {0, 1, 1, 0})});
  EXPECT_EQ(result.hypervolume.value, 0);
  EXPECT_THAT((std::vector{result.epsilon, result.igd_plus, result.spread}),
              testing::Each(result.generalized_spread));
  EXPECT_EQ(result.generalized_spread, INFINITY);
}

TEST(AssessTest, ASinglePointCountsOnceHoweverOftenItIsListed) {
  const Points front(2, {3, 4, 3, 4, 5, 5});
  EXPECT_EQ(Assess(front)->hypervolume.value, 1);
  const Indicators result = *Assess(front, {.reference = Points(2, {0, 0})});
  EXPECT_EQ(result.point_count, 1);
  EXPECT_EQ(result.epsilon, 4);
  EXPECT_EQ(result.igd_plus, 5);
  EXPECT_EQ(result.spread, 1);
  EXPECT_EQ(result.generalized_spread, 1);
}

TEST(AssessTest, AConstantObjectiveChangesNothing) {
  const Indicators with =
      *Assess(Points(3, {2, 60, 7, 6, 20, 7}),
              {.reference = Points(3, {0, 100, 7, 1, 10, 7, 10, 0, 7}), .normalize = true});
  const Indicators without =
      *Assess(Points(2, {2, 60, 6, 20}),
              {.reference = Points(2, {0, 100, 1, 10, 10, 0}), .normalize = true});
  EXPECT_THAT(with.reference_point, testing::ElementsAre(11, 110, 8));
  EXPECT_DOUBLE_EQ(with.hypervolume.value, 0.9 * 0.5 + 0.5 * 0.4);
  EXPECT_EQ(with.igd_plus, without.igd_plus);
  EXPECT_EQ(with.epsilon, without.epsilon);
  EXPECT_EQ(with.spread, without.spread);
}

TEST(AssessTest, NamesWhatIsWrongWithItsInput) {
  const Points front(2, {1, 2});
  const auto complaint = [&](const AssessOptions& options) {
    return MessageOf(Assess(front, options).status());
  };
  EXPECT_EQ(complaint({.reference = Points(2)}), "the reference front is empty");
  EXPECT_EQ(complaint({.reference = Points(1, {1})}),
            "the reference front has 1 objectives, but the front has 2");
  EXPECT_EQ(complaint({.reference_point = {{1, NAN}}}),
            "the reference point holds a number that is not finite");
}

}  // namespace
}  // namespace physarum::core
