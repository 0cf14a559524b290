#include "core/search/pca/pca.h"

#include "tests/core/support.h"

namespace physarum::core {
namespace {

TEST(PcaEquations, MatchValuesWorkedOutByHand) {
  EXPECT_DOUBLE_EQ(MassFlow(2.5, 0.06, 100, 20), 12);
  EXPECT_EQ(MassFlow(2.5, 0.06, 20, 100), 0);
  EXPECT_DOUBLE_EQ(DiffusionCoefficient(6, 2), 0.06);
  EXPECT_DOUBLE_EQ(DiffusionCoefficient(14, 3), 0.014);
  EXPECT_DOUBLE_EQ(Force(1.25, 0.5), 2.75);
  EXPECT_TRUE(IsAvailable(3, kNoColony));
  EXPECT_TRUE(IsAvailable(3, 3));
  EXPECT_FALSE(IsAvailable(3, 4));
  // (10 - 2) / 10 + (8 - 7) / 4, and nothing from the objective that has no range.
  EXPECT_DOUBLE_EQ(Attraction({2, 7, 5}, {0, 4, 5}, {10, 8, 5}), 1.05);
  EXPECT_DOUBLE_EQ(Repulsion(0, 1, 30, 10, 200), 0.15);
  EXPECT_EQ(Repulsion(0, 1, 10, 10, 200), 0);
  EXPECT_EQ(Repulsion(0, 0, 30, 10, 200), 0);
}

std::set<Cell> NeighboursOf(const Lattice& lattice, const Cell& cell) {
  std::set<Cell> neighbours;
  for (size_t direction = 0; direction < lattice.direction_count(); ++direction) {
    if (Cell next; lattice.FindNeighbour(cell, direction, next)) neighbours.insert(next);
  }
  return neighbours;
}

size_t CountNeighbours(size_t dimensions, Neighbourhood neighbourhood) {
  Random random(1);
  const Grid grid(dimensions, {3});
  return NeighboursOf(Lattice(grid, neighbourhood, random), Cell(dimensions, 1)).size();
}

TEST(Lattice, HasTheHexagonsSixAndTheTruncatedOctahedronsFourteenNeighbours) {
  EXPECT_EQ(CountNeighbours(2, Neighbourhood::kHexagonal), 6);
  EXPECT_EQ(CountNeighbours(3, Neighbourhood::kHexagonal), 14);
  EXPECT_EQ(CountNeighbours(4, Neighbourhood::kHexagonal), 30);
  EXPECT_EQ(CountNeighbours(300, Neighbourhood::kHexagonal), 254);
  EXPECT_EQ(CountNeighbours(3, Neighbourhood::kDiagonal), 8);
  EXPECT_EQ(CountNeighbours(300, Neighbourhood::kDiagonal), 128);
}

TEST(Lattice, TheOppositeCellIsTheMirrorImage) {
  Random random(1);
  const Grid grid(3, {3});
  const Lattice lattice(grid, Neighbourhood::kHexagonal, random);
  for (size_t direction = 0; direction < lattice.direction_count(); ++direction) {
    Cell ahead;
    Cell behind;
    ASSERT_TRUE(lattice.FindNeighbour({1, 1, 1}, direction, ahead));
    ASSERT_TRUE(lattice.FindNeighbour({1, 1, 1}, Opposite(direction), behind));
    EXPECT_EQ(behind, (Cell{2 - ahead[0], 2 - ahead[1], 2 - ahead[2]}));
  }
}

size_t CountReachable(const Grid& grid, Neighbourhood neighbourhood) {
  Random random(1);
  const Lattice lattice(grid, neighbourhood, random);
  std::vector<Cell> queue = {Cell(grid.size())};
  std::set<Cell> reached = {queue[0]};
  for (size_t i = 0; i < queue.size(); ++i) {
    for (const Cell& next : NeighboursOf(lattice, queue[i])) {
      if (reached.insert(next).second) queue.push_back(next);
    }
  }
  return reached.size();
}

TEST(Lattice, ReachesEveryCellUnlessDiagonal) {
  EXPECT_EQ(CountReachable({{4}, {1}, {5}, {3}}, Neighbourhood::kHexagonal), 60);
  EXPECT_EQ(CountReachable(Grid(9, {2}), Neighbourhood::kHexagonal), 512);
  EXPECT_EQ(CountReachable({{4}, {4}}, Neighbourhood::kDiagonal), 8);
}

TEST(Sampling, ALatinHypercubeHasOneCellInEachBand) {
  Random random(5);
  std::set<int64_t> rows;
  std::set<int64_t> columns;
  const Grid grid = {{100}, {10}};
  for (const Cell& cell : Variables(grid).LatinHypercubeSample(10, random)) {
    rows.insert(cell[0] / 10);
    columns.insert(cell[1]);
  }
  EXPECT_EQ(rows.size(), 10);
  EXPECT_EQ(columns.size(), 10);
}

// A row of cells, whose ids are their indices. A NaN is a wall.
class Row {
 public:
  Row(const std::vector<double>& objective, const Dish::Physics& physics)
      : memory_({{{std::ssize(objective)}}, 1, 0}), dish(memory_, 1, physics) {
    for (CellId id = 0; id < objective.size(); ++id) {
      const bool feasible = !std::isnan(objective[id]);
      memory_.Record(memory_.Open({id}), {feasible, {objective[id]}});
      if (feasible) dish.Observe({objective[id]});
      neighbours_.push_back({id + 1 < objective.size() ? id + 1 : kNoCell, id - 1});
    }
  }

  bool Iterate() {
    std::vector<Dish::Giver> givers;
    for (const CellId id : dish.CellsAbleToDiffuse()) givers.push_back({id, neighbours_[id]});
    return dish.Diffuse(givers);
  }

  std::vector<double> Masses() const {
    std::vector<double> masses(neighbours_.size());
    for (CellId id = 0; id < masses.size(); ++id) masses[id] = dish.site(id).mass;
    return masses;
  }

 private:
  SpatialMemory memory_;
  std::vector<std::vector<CellId>> neighbours_;

 public:
  Dish dish;
};

auto AreMasses(const std::vector<double>& masses) {
  return testing::Pointwise(testing::DoubleNear(1e-9), masses);
}

TEST(Dish, MoreMassFlowsTowardsFood) {
  Row row({0, 5, 10, 10, NAN}, {0.1, 1, 1});
  row.dish.Inoculate(1, 100);
  row.Iterate();
  EXPECT_THAT(row.Masses(), AreMasses({20, 70, 10, 0, 0}));
  EXPECT_EQ(row.dish.TypeOf(0), CellType::kPhysarum);
  EXPECT_EQ(row.dish.TypeOf(3), CellType::kChemical);
  EXPECT_EQ(row.dish.TypeOf(4), CellType::kObstacle);
  EXPECT_EQ(row.dish.TypeOf(kNoCell), CellType::kFree);
  EXPECT_THAT(row.dish.colony_fronts()[0].Members(), testing::ElementsAre(0));
}

TEST(Dish, ARivalBlocksAndPushesAway) {
  Row row({1, 1, 1, 1}, {0.1, 1, 1});
  row.dish.Inoculate(1, 100);
  row.dish.Inoculate(2, 300);
  row.Iterate();
  // Forces of 1 + 300/400 and 1 + 100/400.
  EXPECT_THAT(row.Masses(), AreMasses({17.5, 82.5, 262.5, 37.5}));
}

TEST(Dish, TheGreaterMassWinsAContestAndTheLosersIsLost) {
  Row row({1, 1, 1}, {0.1, 1, 1});
  row.dish.Inoculate(0, 100);
  row.dish.Inoculate(2, 200);
  row.Iterate();
  EXPECT_THAT(row.Masses(), AreMasses({90, 20, 180}));
  EXPECT_EQ(row.dish.site(1).colony, 1);
}

TEST(Dish, ACellGivesAtMostWhatItHas) {
  Row row({0, 5, 10}, {0.5, 1, 1});
  row.dish.Inoculate(1, 90);
  row.Iterate();
  EXPECT_THAT(row.Masses(), AreMasses({60, 0, 30}));
}

TEST(Dish, ConservesMassAndStopsAtWalls) {
  Row row({1, NAN, 3, 9, 4, 1, 7, 2, NAN, 0}, {0.1, 1, 1});
  row.dish.Inoculate(4, 600);
  int iterations = 0;
  while (row.Iterate()) {
    ASSERT_NEAR(row.dish.TotalMass(), 600, 1e-9);
    ASSERT_LT(++iterations, 10'000);
  }
  EXPECT_THAT(row.Masses(), testing::Pointwise(testing::DoubleNear(0.01),
                                               {0, 0, 100, 100, 100, 100, 100, 100, 0, 0}));
}

TEST(Dish, AHarvestIsTheBestOfAllColoniesAndClearsThem) {
  Row row({4, 5, NAN, 3, 2}, {0.1, 1, 1});
  row.dish.Inoculate(1, 100);
  row.dish.Inoculate(3, 100);
  row.Iterate();
  EXPECT_THAT(row.dish.Harvest(), testing::ElementsAre(4));
  EXPECT_EQ(row.dish.TotalMass(), 0);
}

std::shared_ptr<const Problem> Bowl() {
  return MakeProblem({.variables = {{"x", IntegerRange{0, 200}, 2}},
                      .objectives = {{.name = "f", .formula = "sum((x - 77)^2)"}}});
}

TEST(Pca, OnlyRestartsCarryAColonyAcrossTheGrid) {
  const auto problem = Bowl();
  RunOptions options{.search = {.algorithm = "pcas-mc", .pca = {.colonies = 1}},
                     .max_evaluations = 100'000};
  EXPECT_THAT(Trial(*problem, options).Finish().FrontCells(), testing::ElementsAre(Cell{77, 77}));
  options.search.algorithm = "pca-mc";
  Trial still(*problem, options);
  EXPECT_FALSE(still.Finish().FrontCells().contains({77, 77}));
  EXPECT_EQ(still.run.end_reason(), EndReason::kMassExhausted);
}

TEST(Pca, StopsAtTheIterationLimit) {
  const auto problem = Bowl();
  Trial trial(*problem,
              {.search = {.algorithm = "pca-lhs", .pca = {.colonies = 1, .max_iterations = 1}}});
  EXPECT_EQ(trial.Finish().history.size(), 1 + 6);
  EXPECT_EQ(trial.run.end_reason(), EndReason::kIterations);
}

}  // namespace
}  // namespace physarum::core
