#include "core/search/adaptive/selection/population.h"

#include "tests/core/search/adaptive/support.h"

namespace physarum::core::adaptive {
namespace {

double NaiveMargin(const std::vector<double>& member, const std::vector<double>& point) {
  double squares = 0;
  double greatest = -kInfinity;
  for (size_t i = 0; i < point.size(); ++i) {
    squares += std::pow(std::max(member[i] - point[i], 0.0), 2);
    greatest = std::max(greatest, member[i] - point[i]);
  }
  return greatest > 0 ? std::sqrt(squares) : greatest;
}

TEST(PointSet, AgreesWithANaiveScanAsPointsComeAndGo) {
  Random random(4);
  PointSet set(3);
  std::vector<std::vector<double>> points;
  for (int round = 0; round < 200; ++round) {
    const std::vector<double> point = {random.Uniform(), random.Uniform(), random.Uniform()};
    double least = kInfinity;
    std::vector<size_t> expected;
    for (size_t i = 0; i < points.size(); ++i) {
      least = std::min(least, NaiveMargin(points[i], point));
      if (Dominates(point, points[i])) expected.push_back(i);
    }
    std::vector<size_t> covered;
    set.FindCovered(point, covered);
    EXPECT_EQ(covered, expected);
    if (!points.empty()) {
      const PointSet::Rival rival = set.ClosestRival(point);
      EXPECT_DOUBLE_EQ(rival.margin, least);
      EXPECT_DOUBLE_EQ(NaiveMargin(points[rival.index], point), least);
    }
    set.Add(points.emplace_back(point));
    if (round % 3 == 2) {
      const size_t index = random.Below(points.size());
      set.Remove(index);
      points[index] = points.back();
      points.pop_back();
    }
  }
}

TEST(Scales, IgnoreUnitsAndAFarOutlier) {
  Workbench bench({{{100}}, 2});
  std::vector<CellId> front;
  for (int i = 0; i <= 20; ++i) front.push_back(bench.Record({i}, {1e6 + i, (20 - i) * 1e-9}));
  front.push_back(bench.Record({99}, {1e6 - 1e-3, 5}));
  Scales scales(bench.knowledge.space, bench.outliers, /*tilt=*/0);
  scales.Update(bench.knowledge.memory, front);
  std::vector<double> point;
  scales.Project({1e6 + 10, 1e-8}, point);
  EXPECT_NEAR(point[0], 0.5, 0.01);
  EXPECT_NEAR(point[1], 0.17, 0.01);
}

TEST(WorkingFront, StaysBoundedAndHasOneCellForEachPoint) {
  Workbench bench({{{1000}}, 2});
  bench.tuning.front_capacity = 50;
  const Scales scales(bench.knowledge.space, bench.outliers, 0);
  WorkingFront front(bench.knowledge.memory, scales, 2, bench.tuning, bench.random);
  const auto add = [&](int64_t index, const std::vector<double>& point) {
    return front.Add(bench.Record({index}, point), point);
  };
  for (int i = 0; i < 200; ++i) add(i, {i / 200.0, 1 - i / 200.0});
  EXPECT_EQ(front.size(), 50);
  EXPECT_GT(add(500, {-0.1, -0.1}), 0.1);
  EXPECT_EQ(front.displaced().size(), 50);
  EXPECT_EQ(add(501, {-0.1, -0.1}), 0);
  EXPECT_THAT(front.ids(), testing::ElementsAre(201));
}

TEST(Population, AimsAtAMemberThatIsAheadOfItsNeighboursAndOffersItAsAPartner) {
  Workbench bench({{{1000}}, 2});
  Population population(bench.knowledge, bench.outliers, bench.tuning, bench.random);
  constexpr CellId kAhead = 50;  // By too little to dominate any other.
  for (int i = 0; i <= 100; ++i) {
    const double lead = i == kAhead ? 0.9 : 0;
    population.Absorb(bench.Record({i}, {i - lead, 100 - i - lead}), true);
  }
  ASSERT_EQ(population.front().size(), 101);
  int aimed = 0, parents = 0, partners = 0;
  while (aimed < 1000) {
    const Parent parent = population.PickParent();
    if (parent.source != Source::kAimed) continue;
    ++aimed;
    parents += parent.id == kAhead ? 1 : 0;
    partners += population.PickFar() == kAhead ? 1 : 0;
  }
  EXPECT_GT(parents, 80);  // An even share is 10.
  EXPECT_GT(partners, 50);
}

TEST(Reserve, KeepsTheBestAndDropsTheSpent) {
  Random random(6);
  Reserve reserve(2);
  reserve.Offer(0, -5);
  EXPECT_EQ(reserve.Offer(1, -3), 2);
  EXPECT_EQ(reserve.Offer(2, -4), 0);
  EXPECT_EQ(reserve.Offer(3, -9), 0);
  std::multiset<CellId> spent;
  while (!reserve.empty()) spent.insert(reserve.Spend(/*most_tries=*/2, random));
  EXPECT_THAT(spent, testing::ElementsAre(1, 1, 2, 2));
}

TEST(Population, GrowsFromTheLeastViolatingUntilSomethingIsFeasible) {
  Workbench bench({{{1000}}, 1, 1});
  Population population(bench.knowledge, bench.outliers, bench.tuning, bench.random);
  population.Absorb(bench.Record({999}, {NAN}, {NAN}), false);
  EXPECT_TRUE(population.empty());
  for (int i = 0; i < 100; ++i) population.Absorb(bench.Record({i}, {0}, {1.0 + i}), false);
  for (int i = 0; i < 50; ++i) EXPECT_LE(population.PickParent().id, bench.tuning.reserve_size);
  const CellId feasible = bench.Record({500}, {9}, {-1});
  EXPECT_EQ(population.Absorb(feasible, true), 1);
  EXPECT_THAT(population.front().ids(), testing::ElementsAre(feasible));
}

TEST(Population, LeavesTheFrontInADrought) {
  Workbench bench({{{5000}}, 1});
  Population population(bench.knowledge, bench.outliers, bench.tuning, bench.random);
  const auto picks_off_front_after = [&](int first, int last) {
    for (int i = first; i < last; ++i) {
      const CellId id = bench.Record({i}, {static_cast<double>(i)});
      population.Absorb(id, bench.entered);
    }
    int count = 0;
    for (int i = 0; i < 200; ++i) count += population.PickParent().source > Source::kAimed ? 1 : 0;
    return count;
  };
  EXPECT_LT(picks_off_front_after(0, 4), 20);
  EXPECT_GT(picks_off_front_after(4, 3000), 100);
}

}  // namespace
}  // namespace physarum::core::adaptive
