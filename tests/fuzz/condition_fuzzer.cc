#include <cmath>

#include "core/problem/formula/formulas.h"
#include "tests/fuzz/fuzz.h"

// Each line that is not empty is the `when` of one more variable: u, s, r and then p.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  using namespace physarum::core;
  std::string_view text = AsText(bytes, size);
  const auto when = [&]() -> std::optional<std::string> {
    const std::string line = TakeLine(text);
    return line.empty() ? std::nullopt : std::optional(line);
  };
  const auto problem = Problem::Create(
      {.variables = {{"n", IntegerRange{-1, 4}},
                     {"c", Choices{{"air", "water"}}},
                     {.name = "u", .domain = IntegerRange{1, 3}, .when = when()},
                     {.name = "s", .domain = OrderedValues{{"low", "high"}}, .when = when()},
                     {.name = "r", .domain = RealRange{0, 2, 0.5}, .when = when()},
                     {.name = "p", .domain = Choices{{"a", "b"}}, .count = 2, .when = when()}},
       .data = {{"w", {.items = {{4}, {0}}, .labels = {"air", "water"}}}},
       .let = {{"y", "n * 2"}, {"z", "u + y"}},
       .objectives = {{.name = "f", .formula = "n"}}});
  if (!problem.ok()) {
    RequireClearRefusal(problem.status());
    return 0;
  }
  const Grid& grid = (*problem)->space().grid;
  for (const Cell& given :
       {Cell{0, 0, 0, 0, 0, 0, 0}, Cell{5, 1, 2, 1, 4, 1, 1}, Cell{1, 1, 1, 0, 1, 0, 1}}) {
    Cell cell = given;
    Require((*problem)->Canonicalize(cell).ok());
    for (size_t axis = 0; axis < grid.size(); ++axis) {
      const Condition* condition = grid[axis].condition.get();
      const bool is_active = condition == nullptr || condition->holds(cell);
      Require(cell[axis] == (is_active ? given[axis] : kInactive));
      if (condition == nullptr) continue;
      // The searches rely on it to look at no more than it says.
      Cell others_changed(cell.size(), 1);
      for (const size_t read : condition->reads) others_changed[read] = cell[read];
      Require(condition->holds(others_changed) == is_active);
    }
  }
  return 0;
}
