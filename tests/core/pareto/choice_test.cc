#include "core/pareto/choice.h"

#include <gmock/gmock.h>

#include <cmath>
#include <set>

#include "core/random.h"

namespace physarum::core {
namespace {

// Point i has the first objective i / 100. The second is on a scale of millions.
template <typename Shape>
Points CurveOf101(Shape shape) {
  Points front(2);
  for (int i = 0; i <= 100; ++i) front.Add({i / 100.0, 5e6 * shape(i / 100.0) - 7e6});
  return front;
}

double ConvexCurve(double x) { return 1 - std::sqrt(x); }

TEST(Choice, TheKneeIsWhereTheTradeTurns) {
  EXPECT_EQ(Knee(CurveOf101(ConvexCurve)), 25);  // Where the slope is -1.
}

TEST(Choice, AFrontWithNoBulgeGivesItsMiddleAndNotAnEnd) {
  EXPECT_EQ(Knee(CurveOf101([](double x) { return 1 - x; })), 50);
  EXPECT_EQ(Knee(CurveOf101([](double x) { return 1 - x * x; })), 62);  // Where x = 1 - x^2.
}

TEST(Choice, AKneeMayBeTheBestInOneOfManyObjectives) {
  EXPECT_EQ(Knee(Points(3, {0, 1, 1, 1, 0, 1, 0.5, 0.1, 0, 0.4, 0.4, 0.4})), 2);
  EXPECT_EQ(Knee(Points(3, {0, 0, 1, 0.5, 0.5, 0.5, 1, 1, 0})), 1);
}

TEST(Choice, AKneeGivesUpNoObjectiveForTheSakeOfOthers) {
  const Points front(3, {0, 1, 1, 0.3, 0.93, 0.2, 0.5, 0.87, 0.1,  //
                         0.7, 0.8, 0.05, 0.99, 0, 0.01, 1, 0.05, 0});
  EXPECT_EQ(Knee(front), 3);
}

TEST(Choice, AKneeIsACompromiseHoweverSkewedTheRanges) {
  for (const double decades : {1, 3, 9, 30}) {
    for (size_t width = 2; width <= 6; ++width) {
      Points front(width);  // Each step loses gain evenly, and multiplies all the other goods.
      for (int step = 0; step <= 100; ++step) {
        std::vector<double> point(width, -std::pow(10, decades * step / 100));
        point[0] = step;
        front.Add(point);
      }
      EXPECT_NEAR(Knee(front), 50, 20) << decades << " decades, " << width << " objectives";
    }
  }
}

TEST(Choice, WeightsIgnoreScales) {
  const Points front = CurveOf101(ConvexCurve);
  EXPECT_EQ(BestByWeights(front, {5, 8}), 64);  // Where 5 = 8 / (2 sqrt(x)).
  EXPECT_EQ(BestByWeights(front, {1e308, 1e308}), 25);
  EXPECT_EQ(BestByWeights(front, {0, 1}), 100);
}

TEST(Choice, AnAspirationMayBePartialOrFarAway) {
  const Points front = CurveOf101([](double x) { return 1 - x; });
  EXPECT_EQ(NearestTo(front, {0.1, -4.5e6}), 30);  // The foot of (0.1, 0.5) on the line.
  EXPECT_EQ(NearestTo(front, {0.8, std::nullopt}), 80);
  EXPECT_EQ(NearestTo(front, {1e200, std::nullopt}), 100);
}

TEST(Choice, RepresentativesAreEvenHoweverTheFrontWasSampled) {
  Points front(2);
  for (int i = 0; i <= 2000; ++i) {
    const double x = std::pow(i / 2000.0, 3);
    front.Add({x, 1000 * (1 - x)});
  }
  const std::vector<size_t> chosen = Representatives(front, 6);
  ASSERT_EQ(chosen.size(), 6);
  for (size_t k = 0; k < 6; ++k) EXPECT_NEAR(front[chosen[k]][0], k / 5.0, 0.02);
}

TEST(Choice, EveryRuleCopesWithTiesAndConstants) {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    Points front(3);
    const size_t size = 1 + random.Below(size_t{12});
    for (size_t i = 0; i < size; ++i) {
      const auto x = static_cast<double>(random.Below(4));
      front.Add({x, -x, 7});
    }
    const size_t count = 1 + random.Below(14);
    const std::vector<size_t> chosen = Representatives(front, count);
    EXPECT_EQ(std::set(chosen.begin(), chosen.end()).size(), std::min(count, size));
    EXPECT_LT(Knee(front), size);
    EXPECT_EQ(front[NearestTo(front, {-5, std::nullopt, 0})][0], ExtentOf(front).best[0]);
  }
}

}  // namespace
}  // namespace physarum::core
