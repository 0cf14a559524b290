#include "common/status.h"
#include "core/problem/field_error.h"
#include "tests/core/support.h"

namespace physarum::core {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

VariableSpec When(const char* condition, const char* name, DomainSpec domain = Boolean()) {
  return {.name = name, .domain = std::move(domain), .when = condition};
}

// With air cooling, the pump and all that hangs on it are inactive.
ProblemSpec Cooler() {
  return {.variables = {When("pump", "flow", IntegerRange{2, 9}),
                        When("cooling == \"water\"", "pump"),
                        When("cooling == \"water\"", "pipe", OrderedValues{{"thin", "thick"}}),
                        {"cooling", Choices{{"air", "water"}}}},
          .data = {{"price", {.items = {{3}, {5}}, .labels = {"thin", "thick"}}}},
          .let = {{"double_flow", "2 * flow"}},
          .objectives = {{"cost"}}};
}

const Cell kAirCooled = {kInactive, kInactive, kInactive, 0};

TEST(Conditions, NestInAnyOrderOfDeclaration) {
  const auto problem = MakeProblem(Cooler());
  const auto canonical = [&](Cell cell) {
    EXPECT_TRUE(problem->Canonicalize(cell).ok());
    return cell;
  };
  EXPECT_EQ(canonical({3, 1, 1, 0}), kAirCooled);
  EXPECT_THAT(canonical({3, 0, 1, 1}), ElementsAre(kInactive, 0, 1, 1));
  EXPECT_THAT(canonical({3, 1, 1, 1}), ElementsAre(3, 1, 1, 1));
}

TEST(Conditions, AnActiveVariableNeedsAValue) {
  const auto problem = MakeProblem(Cooler());
  Cell cell = {kInactive, 1, 1, 1};
  EXPECT_EQ(MessageOf(problem->Canonicalize(cell)), "'flow' has no value, and needs one when pump");
  cell = {3, 1, 1, kInactive};
  EXPECT_EQ(MessageOf(problem->Canonicalize(cell)), "'cooling' has no value");
}

TEST(Conditions, AnActivePermutationHoldsEachItemOnce) {
  const auto problem =
      MakeProblem({.variables = {{"on", Boolean()}, When("on", "order", Permutation{3})},
                   .objectives = {{"f"}}});
  Cell cell = {1, 2, 0, 2};
  EXPECT_THAT(MessageOf(problem->Canonicalize(cell)),
              HasSubstr("'order_1' and 'order_3' are both '3'"));
  cell[0] = 0;
  EXPECT_TRUE(problem->Canonicalize(cell).ok());
  EXPECT_THAT(cell, ElementsAre(0, kInactive, kInactive, kInactive));
}

TEST(Conditions, AFormulaSeesZeroForWhatIsInactive) {
  for (const auto& [formula, expected] : std::map<std::string, double>{{"1 + flow + pump", 1},
                                                                       {"price[pipe]", 0},
                                                                       {"pipe == thin", 0},
                                                                       {"pipe != thin", 1},
                                                                       {"pipe <= thick", 0},
                                                                       {"active(flow)", 0},
                                                                       {"active(cooling)", 1}}) {
    ProblemSpec spec = Cooler();
    spec.objectives[0].formula = formula;
    const auto problem = MakeProblem(spec);
    Evaluation evaluation{.cell = kAirCooled};
    Formulas(*problem).Evaluate(evaluation);
    EXPECT_THAT(evaluation.outputs, ElementsAre(expected)) << formula;
  }
}

TEST(Conditions, ATestOfWhatIsInactiveHoldsNeitherWay) {
  for (const auto& [condition, holds] :
       std::vector<std::pair<const char*, bool>>{{"flow < 5", false},
                                                 {"!(flow < 5)", false},
                                                 {"!pump", false},
                                                 {"flow != 3", false},
                                                 {"pipe != thin", false},
                                                 {"double_flow <= 8", false},
                                                 {"price[pipe] < 4", false},
                                                 {"flow < 5 || cooling == air", true},
                                                 {"!(flow < 5 && cooling == water)", true},
                                                 {"flow < 5 and cooling == air", false},
                                                 {"!active(flow)", true},
                                                 {"pump || flow > 1 ? 0 : 1", true},
                                                 {"if(pump, 1, 0)", false},
                                                 {"1 + 1 == 2 && 3 > -2 * 2 || 0 && 0", true}}) {
    ProblemSpec spec = Cooler();
    spec.variables.push_back(When(condition, "fan"));
    const auto problem = MakeProblem(spec);
    Cell cell = {0, 0, 0, 0, 1};
    ASSERT_TRUE(problem->Canonicalize(cell).ok());
    EXPECT_EQ(cell.back(), holds ? 1 : kInactive) << condition;
  }
}

TEST(Conditions, ACircleIsRefusedEvenThroughADefinition) {
  ProblemSpec spec = Cooler();
  spec.variables[1].when = "double_flow > 4";
  const absl::Status status = Problem::Create(spec).status();
  EXPECT_EQ(FieldOf(status), "variables[0].when");
  EXPECT_THAT(MessageOf(status), HasSubstr("circle ('flow' needs 'pump' needs 'flow')"));
}

}  // namespace
}  // namespace physarum::core
