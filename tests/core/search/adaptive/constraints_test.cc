#include <algorithm>
#include <array>
#include <numeric>
#include <string>

#include "tests/core/support.h"

namespace physarum::core::adaptive {
namespace {

using CostPair = std::array<double, 2>;

// Two linear costs over a list `x` whose entries are their indices.
struct CostedProblem {
  CostedProblem(const DomainSpec& domain, int count, double sign)
      : spec{.variables = {{"x", domain, count}},
             .objectives = {{.name = "f", .formula = "dot(a, x)"},
                            {.name = "g", .formula = "dot(b, x)"}}} {
    Random random(7);
    for (const char* name : {"a", "b"}) {
      for (int i = 0; i < count; ++i) {
        spec.data[name].items.push_back({sign * static_cast<double>(1 + random.Below(99))});
      }
    }
  }

  static std::string X(int index) { return "x_" + std::to_string(index + 1); }

  void Require(ConstraintSpec constraint) {
    constraint.name = "c" + std::to_string(spec.constraints.size());
    spec.constraints.push_back(std::move(constraint));
  }

  CostPair CostsOf(const Cell& cell) const {
    CostPair costs{};
    for (size_t i = 0; i < cell.size(); ++i) {
      costs[0] += *spec.data.at("a").items[i].number * cell[i];
      costs[1] += *spec.data.at("b").items[i].number * cell[i];
    }
    return costs;
  }

  std::set<CostPair> FrontOf(const std::vector<Cell>& cells) const {
    std::set<CostPair> sorted;
    for (const Cell& cell : cells) sorted.insert(CostsOf(cell));
    std::set<CostPair> front;
    for (const CostPair& point : sorted) {
      if (front.empty() || point[1] < (*front.rbegin())[1]) front.insert(point);
    }
    return front;
  }

  std::set<CostPair> FrontOf(const Trial& trial) const {
    const std::set<Cell> cells = trial.FrontCells();
    return FrontOf(std::vector(cells.begin(), cells.end()));
  }

  ProblemSpec spec;
};

// Eight people to eight tasks: 40,320 feasible cells among 2^64.
constexpr int kPeople = 8;

CostedProblem AssignmentProblem() {
  CostedProblem problem(Boolean(), kPeople * kPeople, 1);
  for (int i = 0; i < kPeople; ++i) {
    std::string row = "0";
    std::string column = "0";
    for (int j = 0; j < kPeople; ++j) {
      row += " + " + CostedProblem::X(i * kPeople + j);
      column += " + " + CostedProblem::X(j * kPeople + i);
    }
    problem.Require({.formula = row, .equals = 1});
    problem.Require({.formula = column, .equals = 1});
  }
  return problem;
}

std::vector<Cell> EveryAssignment() {
  std::vector<Cell> cells;
  std::array<int, kPeople> tasks{};
  std::iota(tasks.begin(), tasks.end(), 0);
  do {
    Cell& cell = cells.emplace_back(kPeople * kPeople);
    for (int person = 0; person < kPeople; ++person) cell[person * kPeople + tasks[person]] = 1;
  } while (std::ranges::next_permutation(tasks).found);
  return cells;
}

TEST(ManyConstraints, EqualitiesGiveTheExactFrontAndAlmostNoWall) {
  const CostedProblem costed = AssignmentProblem();
  const auto problem = MakeProblem(costed.spec);
  Trial trial(*problem, {.max_evaluations = 1000});
  EXPECT_EQ(costed.FrontOf(trial.Finish()), costed.FrontOf(EveryAssignment()));
  EXPECT_LT(trial.run.counts().infeasible, 10);
}

TEST(ManyConstraints, ARunRepeatsHoweverItsResultsAreTimed) {
  const auto problem = MakeProblem(AssignmentProblem().spec);
  EXPECT_EQ(Trial(*problem, {.max_evaluations = 150}).Finish(1).Cells(),
            Trial(*problem, {.max_evaluations = 150}).Finish(2).Cells());
}

TEST(ManyConstraints, ALinearBlackBoxIsLearnedAndThenSolved) {
  CostedProblem costed = AssignmentProblem();
  costed.spec.objectives = {{"f"}, {"g"}};
  const auto problem = MakeProblem(costed.spec);
  Trial trial(*problem, {.max_evaluations = 300}, [&](Evaluation& evaluation) {
    std::ranges::copy(costed.CostsOf(evaluation.cell), evaluation.outputs.begin());
  });
  EXPECT_EQ(costed.FrontOf(trial.Finish()), costed.FrontOf(EveryAssignment()));
}

// Extends `cell` in every way in which no two chosen items conflict.
void AddPackings(const std::set<std::pair<int, int>>& conflicts, int size, Cell& cell,
                 std::vector<Cell>& cells) {
  const auto next = static_cast<int>(cell.size());
  if (next == size) return cells.push_back(cell);
  bool fits = true;
  for (int i = 0; i < next; ++i) fits = fits && !(cell[i] == 1 && conflicts.contains({i, next}));
  for (int64_t taken = 0; taken <= (fits ? 1 : 0); ++taken) {
    cell.push_back(taken);
    AddPackings(conflicts, size, cell, cells);
    cell.pop_back();
  }
}

TEST(ManyConstraints, ConflictsGiveTheExactFrontHoweverTheyAreWritten) {
  constexpr int kItems = 36;
  Random random(3);
  std::set<std::pair<int, int>> conflicts;
  for (int i = 0; i < kItems; ++i) {
    for (int j = i + 1; j < kItems; ++j) {
      if (random.Chance(0.35)) conflicts.insert({i, j});
    }
  }
  Cell start;
  std::vector<Cell> packings;
  AddPackings(conflicts, kItems, start, packings);
  for (const auto& [joint, most] : {std::pair(" + ", 1), {" && ", 0}, {" * ", 0}}) {
    CostedProblem costed(Boolean(), kItems, -1);
    for (const auto& [i, j] : conflicts) {
      costed.Require({.formula = CostedProblem::X(i) + joint + CostedProblem::X(j), .max = most});
    }
    const auto problem = MakeProblem(costed.spec);
    Trial trial(*problem, {.max_evaluations = 300});
    EXPECT_EQ(costed.FrontOf(trial.Finish()), costed.FrontOf(packings)) << joint;
  }
}

TEST(ManyConstraints, IntegersKeepAConstraintThatHasNoLinearForm) {
  CostedProblem costed(IntegerRange{0, 9}, 16, -1);
  costed.Require({.formula = "sum(x[1:8])", .equals = 2});
  costed.Require({.formula = "sum(x[9:16])", .equals = 3});
  costed.Require({.formula = "dot(x[1:8], x[9:16]) + max(x)", .max = 2});
  std::vector<Cell> feasible;
  for (int digits = 0; digits < 1 << 15; ++digits) {  // Five places, each among eight.
    Cell cell(16);
    for (int i = 0; i < 5; ++i) ++cell[(i < 2 ? 0 : 8) + (digits >> (3 * i) & 7)];
    const int64_t overlap =
        std::inner_product(cell.begin(), cell.begin() + 8, cell.begin() + 8, int64_t{0});
    if (overlap + std::ranges::max(cell) <= 2) feasible.push_back(cell);
  }
  const auto problem = MakeProblem(costed.spec);
  Trial trial(*problem, {.max_evaluations = 1000});
  EXPECT_EQ(costed.FrontOf(trial.Finish()), costed.FrontOf(feasible));
}

TEST(ManyConstraints, AContradictionEndsWithTheLeastViolatingCells) {
  CostedProblem costed = AssignmentProblem();
  costed.Require({.formula = "sum(x)", .max = kPeople - 1});
  const auto problem = MakeProblem(costed.spec);
  Trial trial(*problem, {.max_evaluations = 60});
  EXPECT_TRUE(trial.Finish().front.empty());
  const Cell& nearest = trial.run.least_violating().cells().front().cell;
  EXPECT_NEAR(std::ranges::count(nearest, 1), kPeople, 1);
}

// The fingerprint is of the run that the engine made before it knew linear forms.
TEST(ManyConstraints, AJobOfRelease1VisitsTheCellsThatItAlwaysDid) {
  CostedProblem costed(Boolean(), 40, -1);
  for (int i = 0; i < 40; ++i) {
    costed.Require(
        {.formula = CostedProblem::X(i) + " + " + CostedProblem::X((7 * i + 3) % 40), .max = 1});
  }
  const auto problem = MakeProblem(costed.spec);
  Trial trial(*problem, {.search = {.as_release_1 = true}, .max_evaluations = 200});
  uint64_t fingerprint = 0;
  for (const Cell& cell : trial.Finish().Cells()) {
    for (const int64_t entry : cell) fingerprint = 31 * fingerprint + entry;
  }
  EXPECT_EQ(fingerprint, 1993060469424259830U);
}

TEST(ManyConstraints, OneProposalMayUseOnlySoMuchWork) {
  const auto problem = MakeProblem(AssignmentProblem().spec);
  FormulaConstraints constraints(*problem);
  const Cell empty(problem->variables().size());
  std::vector<double> excesses(constraints.excess_count());
  EXPECT_FALSE(constraints.Check(empty, absl::MakeSpan(excesses)));
  EXPECT_FALSE(constraints.Spend(1e8));
  EXPECT_TRUE(constraints.Check(empty, absl::MakeSpan(excesses))) << "which ends any repair";
  constraints.RenewAllowance();
  EXPECT_FALSE(constraints.Check(empty, absl::MakeSpan(excesses)));
}

}  // namespace
}  // namespace physarum::core::adaptive
