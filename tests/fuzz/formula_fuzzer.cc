#include <cmath>
#include <string>

#include "core/problem/formula/formulas.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum::core;
  // The first line is the objective, and the rest defines y.
  const std::string_view text = physarum::AsText(bytes, size);
  const size_t end = std::min(text.find('\n'), text.size());
  const Data row{.items = {{4}, {0}, {-2}}};
  const auto problem = Problem::Create(
      {.variables = {{"n", IntegerRange{-1, 4}},
                     {"x", RealRange{0, 2, 0.5}, 3},
                     {"c", Choices{{"a", "b"}}, 3},
                     {.name = "u", .domain = IntegerRange{1, 3}, .when = "n > 0"},
                     {.name = "s", .domain = OrderedValues{{"a", "b"}}, .when = "u > 1"}},
       .data = {{"w", row},
                {"m", {.items = {row, row}}},
                {"t", {.items = {row, row}, .labels = {"b", "a"}}}},
       .let = {{"y", "0" + std::string(text.substr(end))}},
       .objectives = {{.name = "f", .formula = std::string(text.substr(0, end))}}});
  if (!problem.ok()) {
    physarum::RequireClearRefusal(problem.status());
    return 0;
  }
  Formulas formulas(**problem);
  for (const Cell& cell :
       {Cell{0, 0, 0, 0, 0, 0, 0, kInactive, kInactive}, Cell{5, 4, 2, 3, 1, 0, 1, 2, 1}}) {
    Evaluation evaluation{.cell = cell};
    formulas.Evaluate(evaluation);
    physarum::Require(std::isfinite(evaluation.outputs[0]) ==
                      (evaluation.status == EvaluationStatus::kOk));
  }
  return 0;
}
