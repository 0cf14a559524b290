#include <fmt/core.h>

#include "core/benchmarks/definition.h"

// Gu, Liu and Tan (2012), in jMetal's form.
namespace physarum::core::benchmarks {
namespace {

// Each objective is one of `shapes` times 1 + distance.
Definition Glt(const char* name, const char* summary, const std::vector<const char*>& shapes,
               const char* least_distance_wins = "true") {
  const int objectives = static_cast<int>(shapes.size());
  const auto write = [=](Draft& draft) {
    for (int i = 1; i < objectives; ++i) draft.Variable(0, 1);
    draft.RemainingVariables(-1, 1);
    draft.Distance("(x{i} - sin(2 * pi * x1 + ({i} - 1) * pi / n))^2", /*linked_variables=*/1,
                   least_distance_wins);
    for (const char* shape : shapes) draft.Minimize(fmt::format("(1 + distance) * ({})", shape));
  };
  return {ScalableInfo(name, summary, objectives), write};
}

}  // namespace

std::vector<Definition> GltSuite() {
  static constexpr char kFirstOfThree[] = "(1 - cos(x1 * pi / 2)) * (1 - cos(x2 * pi / 2))";
  static constexpr char kSecondOfThree[] = "(1 - cos(x1 * pi / 2)) * (1 - sin(x2 * pi / 2))";
  return {
      Glt("glt1", "front in two straight pieces", {"x1", "2 - x1 - sign(cos(2 * pi * x1))"}),
      Glt("glt2", "objectives of unequal scale",
          {"1 - cos(pi * x1 / 2)", "10 - 10 * sin(x1 * pi / 2)"}),
      // Left of the knee, more distance can tip a cell onto the lower branch.
      Glt("glt3", "a sharp knee and long tails",
          {"x1", "f1 < 0.05 ? 1 - 19 * x1 : 1 / 19 - x1 / 19"}, "x1 == 0 || f1 >= 0.05"),
      Glt("glt4", "front in curved pieces", {"x1", "2 - 2 * sqrt(x1) * cos(2 * sqrt(x1) * pi)^2"}),
      Glt("glt5", "strongly convex front", {kFirstOfThree, kSecondOfThree, "1 - sin(x1 * pi / 2)"}),
      Glt("glt6", "strongly convex front in pieces",
          {kFirstOfThree, kSecondOfThree, "2 - sin(x1 * pi / 2) - sign(cos(4 * x1 * pi))"}),
  };
}

}  // namespace physarum::core::benchmarks
