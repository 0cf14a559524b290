#include <cmath>

#include "common/status.h"
#include "tests/core/support.h"

namespace physarum::core {
namespace {

Data ListData(const std::vector<double>& numbers, std::vector<std::string> labels = {}) {
  Data list{.labels = std::move(labels)};
  for (const double number : numbers) list.items.push_back({number});
  return list;
}

ProblemSpec SpecWithFormula(const std::string& formula) {
  return {.variables = {{"n", IntegerRange{1, 9}},
                        {"x", IntegerRange{0, 9}, 3},
                        {"alloy", Choices{{"steel", "brass"}}},
                        {"parts", Choices{{"brass", "steel"}}, 2},
                        {"on", Boolean()},
                        {"huge", IntegerRange{0, int64_t{1} << 60}}},
          .data = {{"w", ListData({4, 7, 2})},
                   {"density", ListData({7.5, 8.5}, {"steel", "brass"})},
                   {"partial", ListData({1}, {"steel"})},
                   {"matrix", {.items = {ListData({1, 2, 3}), ListData({10, 20, 30})}}}},
          .let = {{"a_twice", "2 * z_once"}, {"z_once", "n"}, {"shifted", "x - 1"}},
          .objectives = {{.name = "f", .formula = formula},
                         {.name = "g", .formula = "n + 1"},
                         {.name = "supplied"}}};
}

// At n = 2, x = (1, 2, 3), alloy = brass, parts = (brass, steel), on = true.
Evaluation EvaluateFormula(const std::string& formula) {
  const auto problem = MakeProblem(SpecWithFormula(formula));
  Evaluation evaluation{.cell = {1, 1, 2, 3, 1, 0, 1, 1, 0}};
  Formulas(*problem).Evaluate(evaluation);
  return evaluation;
}

TEST(Formula, GivesValuesWorkedOutByHand) {
  const std::map<std::string, double> expected = {
      {"1 + n * 3", 7},
      {"-n^2", -4},
      {"2^3^2", 512},
      {"n**3 / .5", 16},
      {"2^-1", 0.5},
      {"3 - -n", 5},
      {"-7 % 3", 2},
      {"n > 1 && on ? 10 : 20", 10},
      {"n != 2 or !on", 0},
      {"0.5 && 0.5", 1},
      {"if(n == 2, floor(2.7), ceil(2.2))", 2},
      {"pow(n, 3) + min(n, 1, 5) + max(x)", 12},
      {"log(e) + cos(pi)", 0},
      {"sum(x)", 6},
      {"sum(x, n, 1)", 9},
      {"dot(w, x)", 24},
      {"prod(w) + mean(x) + count(x > 1)", 60},
      {"sum((x - 1)^2)", 5},
      {"sum(max(0, x - 2))", 1},
      {"sum(x[2:3] - x[1:2])", 2},
      {"sum((x - mean(x))^2)", 2},
      {"x_3 + x[1] + w[n] + w[n + 1]", 13},
      {"dot(matrix[n], x) + matrix[1][3]", 143},
      {"sum(w[x])", 13},
      {"density[alloy]", 8.5},
      {"density[steel] + density['brass']", 16},
      {"sum(density[parts]) + density[parts[2]]", 23.5},
      {"(alloy == 'brass') + (alloy != brass) + (\"steel\" == alloy)", 1},
      {"sum(parts == alloy)", 1},
      {"a_twice + sum(shifted) + shifted[3]", 9},
      {"g * 2", 6},
  };
  for (const auto& [formula, value] : expected) {
    EXPECT_EQ(EvaluateFormula(formula).outputs[0], value) << formula;
  }
}

TEST(Formula, AnUndefinedValueFailsTheCell) {
  for (const std::string formula :
       {"1 / (n - 2)", "sqrt(-n)", "w[n + 2]", "w[n / 4]", "max(1, log(-1))", "min(log(x - 2))"}) {
    const Evaluation evaluation = EvaluateFormula(formula);
    EXPECT_EQ(evaluation.status, EvaluationStatus::kFailed) << formula;
    EXPECT_THAT(evaluation.error, testing::HasSubstr("'f'"));
  }
}

TEST(Formula, ASubscriptOutOfRangeIsNamed) {
  EXPECT_THAT(EvaluateFormula("w[n + 2]").error, testing::HasSubstr("'w' has the subscript 4"));
}

TEST(Formula, ErrorsNameTheirCause) {
  std::string deep = "1";
  for (int i = 0; i < 300; ++i) deep = fmt::format("sum({})", deep);
  std::string costly = "1";
  for (int i = 0; i < 30; ++i) costly = fmt::format("sum(x * {})", costly);
  const std::map<std::string, std::string> expected = {
      {" ", "empty"},
      {"n +", "ends too early"},
      {"n + * 2", "unexpected '*' at column 5"},
      {"2 n", "unexpected 'n' at column 3"},
      {"(n", "never closed"},
      {"n)", "unexpected ')' at column 2"},
      {"1 <= n <= 4", "cannot be chained"},
      {"n = 2", "cannot assign"},
      {"n, 2", "unexpected ','"},
      {"(n, 2)", "unexpected"},
      {"n; 2", "unexpected ';'"},
      {"n ? 1", "lacks its ':'"},
      {"1e999", "bad number"},
      {"densty[alloy]", "unknown name 'densty'; did you mean 'density'?"},
      {"sqr(n)", "unknown function 'sqr'; did you mean 'sqrt'?"},
      {"pow(n)", "too few arguments for 'pow'"},
      {"sum()", "unexpected ')'"},
      {"dot(w)", "expected ','"},
      {"x", "yields a list of 3"},
      {"dot(w, x[1:2])", "'x' has 2 entries"},
      {"w[0]", "from 1 to 3"},
      {"n[1]", "too many subscripts"},
      {"sum(matrix)", "another subscript"},
      {"alloy + 1", "is a label"},
      {"alloy == 'stel'", "no label 'stel'; did you mean 'steel'?"},
      {"partial[alloy]", "no entry for 'brass'"},
      {"f + 1", "in terms of itself"},
      {"supplied", "comes from a worker"},
      {"huge", "beyond 2^53"},
      {deep, "nest"},
      {costly, "operations"},
  };
  for (const auto& [formula, cause] : expected) {
    const std::string message = MessageOf(Problem::Create(SpecWithFormula(formula)).status());
    EXPECT_THAT(message, testing::StartsWith("objectives[0].formula: ")) << formula;
    EXPECT_THAT(message, testing::HasSubstr(cause)) << formula;
  }
}

TEST(Formula, RandomTextIsRefusedOrEvaluatesButNeverThrows) {
  const std::vector<std::string> words = {
      "n", "x", "w", "alloy", "'steel'", "1",    "(",    ")",   "[",       "]", ",",   "?",
      ":", "-", "!", "==",    "%",       "sum(", "min(", "if(", "density", "^", "sin("};
  Random random(3);
  int accepted = 0;
  for (int i = 0; i < 5000; ++i) {
    std::string formula;
    for (int length = random.Below(7); length >= 0; --length) {
      formula += words[random.Below(words.size())] + " ";
    }
    if (!Problem::Create(SpecWithFormula(formula)).ok()) continue;
    ++accepted;
    EXPECT_NO_THROW(EvaluateFormula(formula)) << formula;
  }
  EXPECT_GT(accepted, 50);
}

TEST(Constraint, ForgivesRoundingButNotAWholeUnit) {
  const auto problem = MakeProblem({.variables = {{"n", IntegerRange{0, 1}}},
                                    .objectives = {{"f"}},
                                    .constraints = {{.name = "a", .max = 0.3},
                                                    {.name = "b", .equals = 1e15},
                                                    {.name = "c", .equals = 2, .tolerance = 0.5}}});
  EXPECT_TRUE(problem->Admits({0, 0.1 + 0.2, 1e15, 2.5}));
  EXPECT_FALSE(problem->Admits({0, 0.3001, 1e15, 2}));
  EXPECT_FALSE(problem->Admits({0, 0, 1e15 + 1, 2}));
  EXPECT_FALSE(problem->Admits({0, 0, 1e15, 1.4}));
}

}  // namespace
}  // namespace physarum::core
