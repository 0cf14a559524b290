#include <bit>
#include <cmath>
#include <string>

#include "core/problem/formula/incremental_program.h"
#include "core/problem/formula/integer_program_builder.h"
#include "tests/core/support.h"

namespace physarum::core {
namespace {

// Every kind of variable that a form can read, few enough to try all cells.
ProblemSpec MixedSpec(std::vector<ConstraintSpec> constraints) {
  const Data weights{.items = {{4}, {-7}, {2.5}}};
  const Data prices{.items = {{3}, {11}, {5}}, .labels = {"red", "green", "blue"}};
  return {.variables = {{"b", Boolean(), 3},
                        {"n", IntegerRange{-1, 5, 2}},
                        {"r", RealRange{0, 0.2, 0.1}},
                        {"size", OrderedValues{{int64_t{1}, int64_t{2}, int64_t{7}}}},
                        {"colour", Choices{{"red", "green", "blue"}}, 2}},
          .data = {{"w", weights}, {"price", prices}},
          .let = {{"twice", "2 * b"}, {"load", "dot(w, b) + n"}},
          .objectives = {{.name = "f", .formula = "n"}},
          .constraints = std::move(constraints)};
}

std::string RandomFormula(Random& random, int depth) {
  static const std::vector<std::string> kLeaves = {"b[1]",
                                                   "b_2",
                                                   "n",
                                                   "r",
                                                   "size",
                                                   "0",
                                                   "3",
                                                   "0.1",
                                                   "1e17",
                                                   "load",
                                                   "sum(twice)",
                                                   "count(b)",
                                                   "mean(b)",
                                                   "max(b)",
                                                   "w[size]",
                                                   "b[size]",
                                                   "extra",
                                                   "active(extra)",
                                                   "sum(b[2:3])",
                                                   "twice[n]",
                                                   "price[colour_1]",
                                                   "(colour_1 == colour_2)",
                                                   "sum(price[colour])",
                                                   "count(colour == \"red\")"};
  static const std::vector<std::string> kJoints = {"+", "+", "+", "-", "-",  "*",
                                                   "*", "/", "%", "^", "<=", "&&"};
  static const std::vector<std::string> kFunctions = {"-", "!", "abs", "sqrt", "floor"};
  const auto any = [&](const auto& words) { return words[random.Below(words.size())]; };
  if (depth == 0 || random.Chance(0.2)) return any(kLeaves);
  const auto part = [&] { return "(" + RandomFormula(random, depth - 1) + ")"; };
  if (random.Chance(0.15)) return any(kFunctions).append(part());
  if (random.Chance(0.1)) return part().append(" ? ").append(part()).append(" : ").append(part());
  return part().append(any(kJoints)).append(part());
}

std::shared_ptr<const Problem> ProblemOfRandomFormulas(Random& random) {
  std::vector<ConstraintSpec> constraints;
  constraints.reserve(600);
  for (int i = 0; i < 600; ++i) {
    constraints.push_back({"c" + std::to_string(i), RandomFormula(random, 1 + i % 3), 0});
  }
  ProblemSpec spec = MixedSpec(std::move(constraints));
  spec.variables.push_back({.name = "extra", .domain = IntegerRange{2, 4}, .when = "b_1"});
  return MakeProblem(std::move(spec));
}

void ChangeAVariable(const Problem& problem, Cell& cell, Random& random) {
  const size_t axis = random.Below(cell.size() - 1);
  cell[axis] = static_cast<int64_t>(random.Below(problem.space().grid[axis].levels));
  cell.back() = cell[0] == 1 ? static_cast<int64_t>(random.Below(3)) : kInactive;
}

TEST(IncrementalProgram, GivesTheBitsOfAFullEvaluation) {
  Random random(1);
  const auto problem = ProblemOfRandomFormulas(random);
  IncrementalProgram incremental(*problem, 0);
  FormulaProgram full(*problem);
  ASSERT_TRUE(full.AddOutputs(0).ok());
  Cell cell(problem->variables().size());
  std::vector<double> actual;
  std::vector<double> expected;
  for (int step = 0; step < 400; ++step) {
    for (int i = 0; i <= step % 3; ++i) ChangeAVariable(*problem, cell, random);
    incremental.Evaluate(cell, actual);
    full.Evaluate(cell, expected);
    for (size_t i = 0; i < expected.size(); ++i) {
      if (std::isnan(expected[i]) && std::isnan(actual[i])) continue;
      ASSERT_EQ(std::bit_cast<uint64_t>(actual[i]), std::bit_cast<uint64_t>(expected[i]))
          << *problem->outputs()[i].formula << " is " << expected[i] << ", not " << actual[i];
    }
  }
}

TEST(IncrementalProgram, WorksOnlyOnWhatReadsTheChangedVariable) {
  ProblemSpec spec{.variables = {{"x", IntegerRange{0, 3}, 300}}, .objectives = {{"f"}}};
  for (int i = 1; i < 300; ++i) {
    const std::string pair = "x_" + std::to_string(i) + " * x_" + std::to_string(i + 1);
    spec.constraints.push_back({"pair" + std::to_string(i), pair, 0});
  }
  spec.constraints.push_back({"total", "sum(x)", 0});
  const auto problem = MakeProblem(std::move(spec));
  IncrementalProgram program(*problem, 0);
  Cell cell(300, 1);
  std::vector<double> outputs;
  const double everything = program.Evaluate(cell, outputs);
  cell[100] = 3;
  EXPECT_LT(program.Evaluate(cell, outputs), everything / 50);
  EXPECT_EQ(outputs[101], 3);
  EXPECT_EQ(outputs.back(), 302);
}

TEST(LinearForm, AgreesWithItsFormula) {
  Random random(2);
  const auto problem = ProblemOfRandomFormulas(random);
  EXPECT_GT(std::ranges::count_if(problem->forms(), &LinearForm::is_linear), 150);
  FormulaProgram program(*problem);
  ASSERT_TRUE(program.AddOutputs(0).ok());
  Cell cell(problem->variables().size());
  std::vector<double> outputs;
  for (int step = 0; step < 200; ++step) {
    ChangeAVariable(*problem, cell, random);
    program.Evaluate(cell, outputs);
    for (size_t i = 0; i < outputs.size(); ++i) {
      const LinearForm& form = problem->forms()[i];
      if (!form.is_linear || !std::isfinite(form.constant)) continue;
      double sum = form.constant;
      for (const auto& [axis, level, coefficient] : form.terms) {
        sum += coefficient *
               (level == LinearForm::kNumber ? program.number(axis) : level == cell[axis]);
      }
      ASSERT_NEAR(sum, outputs[i], 1e-9 * (1 + form.magnitude)) << *problem->outputs()[i].formula;
    }
  }
}

bool MeetsEveryRow(const IntegerProgram& program, CellView cell) {
  return std::ranges::all_of(program.rows, [&](const IntegerProgram::Row& row) {
    double sum = 0;
    for (const auto& [unknown, coefficient] : row.entries) {
      sum += coefficient * program.unknowns[unknown].ValueIn(cell);
    }
    return sum >= row.min - 1e-9 && sum <= row.max + 1e-9;
  });
}

TEST(IntegerProgram, AdmitsTheSameCellsAsTheFormulas) {
  const std::vector<ConstraintSpec> constraints = {
      {.formula = "load - 10 * r", .min = -2, .max = 4},
      {.formula = "sum(twice) + size", .equals = 7},
      {.formula = "sum(price[colour]) / 2 + n^2", .max = 9},
      {.formula = "colour_1 != colour_2", .equals = 1},
      {.formula = "b_1 && (b_2 || n > 2)", .max = 0},
      {.formula = "w[size] * b_3", .min = 0}};
  for (ConstraintSpec constraint : constraints) {
    constraint.name = "c";
    const auto problem = MakeProblem(MixedSpec({constraint}));
    const IntegerProgram program = BuildIntegerProgram(*problem);
    EXPECT_TRUE(program.has_every_constraint);
    Trial every_cell(*problem, {.search = {.algorithm = "exhaustive"}, .max_evaluations = 9999});
    for (const auto& [number, evaluation] : every_cell.Finish().history) {
      ASSERT_EQ(MeetsEveryRow(program, evaluation.cell), evaluation.status == EvaluationStatus::kOk)
          << *constraint.formula;
    }
  }
}

TEST(IntegerProgram, LeavesOutAConstraintThatReadsAContinuousVariable) {
  ProblemSpec spec = MixedSpec({{"whole", "sum(b)", 1}, {"mixed", "n + t", 1}});
  spec.variables.push_back({"t", RealRange{0, 1}});
  const IntegerProgram program = BuildIntegerProgram(*MakeProblem(std::move(spec)));
  EXPECT_EQ(program.constraint_count, 1);
  EXPECT_FALSE(program.has_every_constraint);
}

}  // namespace
}  // namespace physarum::core
