#include "core/search/space/enumeration.h"
#include "tests/core/support.h"

namespace physarum::core {
namespace {

// A small problem of any finite kinds, in which any variable may hang on earlier ones.
ProblemSpec RandomMixedSpec(Random& random) {
  // A variable, a number that depends on it, and a test of it.
  struct Kind {
    VariableSpec variable;
    const char* number;
    const char* test;
  };
  const std::vector<Kind> kinds = {
      {{.domain = Boolean()}, "{0}", "!{0}"},
      {{.domain = Boolean(), .count = 2}, "({0}_1 - 2 * {0}_2)", "sum({0}) == 1"},
      {{.domain = IntegerRange{1, 5}, .log_scale = true}, "{0}", "{0} > 2"},
      {{.domain = RealRange{0.5, 1.5, 0.5}}, "{0}", "{0} < 1.2"},
      {{.domain = SeriesRange{1, 5, 3}}, "{0}", "{0} != 2.2"},
      {{.domain = Choices{{"p", "q", "r"}}}, "(({0} == p) - ({0} == q))", "{0} != r"},
      {{.domain = Permutation{3}}, "({0}[1] - 2 * {0}[3])", "{0}_2 >= 2"},
      {{.domain = Permutation{4}, .count = 2}, "({0}_1 * {0}_2 + {0}_1)", "{0}[1] < {0}[2]"}};
  ProblemSpec spec{.objectives = {{"f", Goal::kMinimize, "0"}, {"g", Goal::kMaximize, "0"}}};
  std::vector<std::string> tests;
  for (const char* name : {"a", "b", "c", "d"}) {
    const Kind& kind = kinds[random.Below(kinds.size())];
    VariableSpec& variable = spec.variables.emplace_back(kind.variable);
    variable.name = name;
    const auto any_test = [&] { return tests[random.Below(tests.size())]; };
    if (!tests.empty() && random.Chance(0.6)) {
      variable.when = any_test();
      if (random.Chance(0.4)) *variable.when += random.Chance(0.5) ? " || " : " && ";
      if (variable.when->ends_with(' ')) *variable.when += any_test();
    }
    tests.push_back(fmt::format(fmt::runtime(kind.test), name));
    for (ObjectiveSpec& objective : spec.objectives) {
      *objective.formula += fmt::format(" + sin({} * ", 1 + random.Below(9)) +
                            fmt::format(fmt::runtime(kind.number), name) + ")";
    }
  }
  if (random.Chance(0.5)) spec.constraints = {{.name = "cap", .formula = "f + g", .max = 1.5}};
  if (random.Chance(0.3)) spec.objectives[0].threshold = 0;
  random.Shuffle(spec.variables);
  return spec;
}

// Every combination of indices, each made canonical.
std::set<Cell> BruteForceCells(const Problem& problem) {
  const Grid& grid = problem.space().grid;
  std::set<Cell> cells;
  Cell indices(grid.size());
  for (size_t axis = 0; axis < grid.size();) {
    if (Cell cell = indices; problem.Canonicalize(cell).ok()) cells.insert(cell);
    for (axis = 0; axis < grid.size() && ++indices[axis] == grid[axis].levels; ++axis) {
      indices[axis] = 0;
    }
  }
  return cells;
}

std::set<Cell> BruteForceFront(const Problem& problem, const std::set<Cell>& cells) {
  Formulas formulas(problem);
  std::vector<Cell> feasible;
  std::vector<std::vector<double>> points;
  for (const Cell& cell : cells) {
    Evaluation evaluation{.cell = cell};
    formulas.Evaluate(evaluation);
    if (evaluation.status != EvaluationStatus::kOk) continue;
    feasible.push_back(cell);
    points.push_back({evaluation.outputs[0], -evaluation.outputs[1]});
  }
  std::set<Cell> front;
  for (const size_t i : NaiveFront(points)) front.insert(feasible[i]);
  return front;
}

TEST(MixedSpaces, AreCoveredOnceAndGiveTheExactFront) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto problem = MakeProblem(RandomMixedSpec(random));
    const std::set<Cell> cells = BruteForceCells(*problem);
    const std::set<Cell> front = BruteForceFront(*problem, cells);
    EXPECT_EQ(CellCount(problem->space().grid), cells.size());
    for (const char* algorithm : {"exhaustive", "adaptive"}) {
      Trial trial(*problem, {.search = {.algorithm = algorithm, .seed = seed},
                             .max_evaluations = cells.size()});
      const std::vector<Cell> visited = trial.Finish().Cells();
      EXPECT_EQ(std::set<Cell>(visited.begin(), visited.end()), cells) << algorithm;
      EXPECT_EQ(trial.run.end_reason(), EndReason::kSpaceExhausted);
      EXPECT_EQ(trial.FrontCells(), front) << algorithm;
    }
  }
}

TEST(MixedSpaces, OneTooCostlyToCountIsStillCovered) {
  Grid grid = {{40}, {3}};
  grid[1].condition = std::make_shared<Condition>(Condition{
      .holds = [](CellView cell) { return cell[0] < 10; }, .reads = {0}, .operations = 1e6});
  ASSERT_EQ(CellCount(grid), std::nullopt);
  for (const char* algorithm : {"exhaustive", "adaptive"}) {
    Search search({grid, 1}, {.algorithm = algorithm});
    while (search.Ask() == Proposal::kCell) search.Tell(search.id(), {true, {1.0 * search.id()}});
    EXPECT_EQ(search.Ask(), Proposal::kSpaceExhausted);
    EXPECT_EQ(search.memory().size(), 10 * 3 + 30);
  }
}

}  // namespace
}  // namespace physarum::core
