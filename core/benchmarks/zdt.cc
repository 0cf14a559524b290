#include "core/benchmarks/definition.h"

// Zitzler, Deb and Thiele (2000). ZDT5 is over bit strings, and so is left out.
namespace physarum::core::benchmarks {
namespace {

constexpr char kZdtConvex[] = "g * (1 - sqrt(f1 / g))";
constexpr char kZdtConcave[] = "g * (1 - (f1 / g)^2)";

auto LinearZdt(const char* f2) {
  return [f2](Draft& draft) {
    draft.RemainingVariables(0, 1);
    draft.Distance("x{i}");
    draft.Let("g", "1 + 9 * distance / (n - 1)");
    draft.Minimize("x1");
    draft.Minimize(f2);
  };
}

void Zdt4(Draft& draft) {
  draft.Variable(0, 1);
  draft.RemainingVariables(-5, 5);
  draft.Distance("10 + x{i}^2 - 10 * cos(4 * pi * x{i})");
  draft.Let("g", "1 + distance");
  draft.Minimize("x1");
  draft.Minimize(kZdtConvex);
}

void Zdt6(Draft& draft) {
  draft.RemainingVariables(0, 1);
  draft.Distance("x{i}");
  draft.Let("g", "1 + 9 * (distance / (n - 1))^0.25");
  draft.Minimize("1 - exp(-4 * x1) * sin(6 * pi * x1)^6");
  draft.Minimize(kZdtConcave);
}

}  // namespace

std::vector<Definition> ZdtSuite() {
  return {
      {ScalableInfo("zdt1", "convex front"), LinearZdt(kZdtConvex)},
      {ScalableInfo("zdt2", "concave front"), LinearZdt(kZdtConcave)},
      {ScalableInfo("zdt3", "front in five pieces"),
       LinearZdt("g * (1 - sqrt(f1 / g) - f1 / g * sin(10 * pi * f1))")},
      {ScalableInfo("zdt4", "many local fronts"), Zdt4},
      {ScalableInfo("zdt6", "concave front, unevenly covered"), Zdt6},
  };
}

}  // namespace physarum::core::benchmarks
