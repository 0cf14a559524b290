#include <fmt/core.h>

#include "core/benchmarks/definition.h"

// Liu, Gu and Zhang (2014). A few points of each front are far easier to reach than the rest.
namespace physarum::core::benchmarks {
namespace {

// In these, {0} is how far a variable lies from the Pareto set.
constexpr char kCusp[] = "-0.9 * {0}^2 + abs({0})^0.6";
constexpr char kRidge[] = "abs({0}) / (1 + exp(5 * abs({0})))";

// Each objective is one of `shapes` times 1 + weight * distance.
Definition Mop(const char* name, const char* summary, const char* term, const char* weight,
               const std::vector<const char*>& shapes) {
  const int objectives = static_cast<int>(shapes.size());
  const auto write = [=](Draft& draft) {
    draft.RemainingVariables(0, 1);
    draft.Let("target", objectives == 2 ? "sin(0.5 * pi * x1)" : "x1 * x2");
    draft.Distance(fmt::format(fmt::runtime(term), "(x{i} - target)"),
                   /*linked_variables=*/objectives - 1);
    draft.Let("g", fmt::format("{} * distance", weight));
    for (const char* shape : shapes) draft.Minimize(fmt::format("(1 + g) * ({})", shape));
  };
  return {ScalableInfo(name, summary, objectives), write};
}

}  // namespace

std::vector<Definition> MopSuite() {
  return {
      Mop("mop1", "convex front with easy ends", kCusp, "2 * sin(pi * x1)", {"x1", "1 - sqrt(x1)"}),
      Mop("mop2", "concave front with easy ends", kRidge, "10 * sin(pi * x1)", {"x1", "1 - x1^2"}),
      Mop("mop3", "circular front with one easy end", kRidge, "10 * sin(0.5 * pi * x1)",
          {"cos(x1 * pi / 2)", "sin(x1 * pi / 2)"}),
      Mop("mop4", "front in pieces, with easy ends", kRidge, "10 * sin(pi * x1)",
          {"x1", "1 - sqrt(x1) * cos(2 * pi * x1)^2"}),
      Mop("mop5", "convex front with an easy middle", kCusp, "2 * abs(cos(pi * x1))",
          {"x1", "1 - sqrt(x1)"}),
      Mop("mop6", "flat front with an easy edge", kCusp, "2 * sin(pi * x1)",
          {"x1 * x2", "x1 * (1 - x2)", "1 - x1"}),
      Mop("mop7", "spherical front with an easy edge", kCusp, "2 * sin(pi * x1)",
          {"cos(x1 * pi / 2) * cos(x2 * pi / 2)", "cos(x1 * pi / 2) * sin(x2 * pi / 2)",
           "sin(x1 * pi / 2)"}),
  };
}

}  // namespace physarum::core::benchmarks
