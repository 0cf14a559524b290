#include <fmt/core.h>

#include "core/benchmarks/definition.h"

// Deb, Thiele, Laumanns and Zitzler (2002).
namespace physarum::core::benchmarks {
namespace {

constexpr char kBowl[] = "(x{i} - 0.5)^2";
constexpr char kRipples[] = "1 + (x{i} - 0.5)^2 - cos(20 * pi * (x{i} - 0.5))";

// Each objective is `size`, times `along` for the first few positions, times `across` for the next.
void MinimizeProducts(Draft& draft, const char* size, const char* along, const char* across) {
  const int m = draft.objectives();
  for (int last = m; last >= 1; --last) {
    std::string product = size;
    for (int i = 1; i < last; ++i) product += " * " + Draft::Sum(along, i, i);
    if (last < m) product += " * " + Draft::Sum(across, last, last);
    draft.Minimize(product);
  }
}

// A sphere of radius 1 + g. Every angle but the first is `later_angle`.
void MinimizeSphere(Draft& draft, const char* first_angle, const char* later_angle) {
  for (int i = 1; i < draft.objectives(); ++i) {
    draft.Let(fmt::format("angle{}", i), Draft::Sum(i == 1 ? first_angle : later_angle, i, i));
  }
  MinimizeProducts(draft, "(1 + g)", "cos(angle{i})", "sin(angle{i})");
}

void Dtlz1(Draft& draft) {
  draft.RemainingVariables(0, 1);
  draft.Distance(kRipples);
  MinimizeProducts(draft, "0.5 * (1 + 100 * distance)", "x{i}", "1 - x{i}");
}

auto SphericalDtlz(const char* term, const char* g, const char* angle) {
  return [=](Draft& draft) {
    draft.RemainingVariables(0, 1);
    draft.Distance(term);
    draft.Let("g", g);
    MinimizeSphere(draft, angle, angle);
  };
}

auto DegenerateDtlz(const char* term) {
  return [term](Draft& draft) {
    draft.RemainingVariables(0, 1);
    // Distance also widens the later angles, which can take a cell out of the curve's shadow.
    draft.Distance(term, /*linked_variables=*/0, "m == 2 || (m == 3 && distance == 0)");
    draft.Let("g", "distance");
    MinimizeSphere(draft, "x1 * pi / 2", "pi / (4 * (1 + g)) * (1 + 2 * g * x{i})");
  };
}

void Dtlz7(Draft& draft) {
  draft.RemainingVariables(0, 1);
  draft.Distance("x{i}");
  draft.Let("g", "1 + 9 * distance / (n - m + 1)");
  for (int i = 1; i < draft.objectives(); ++i) draft.Minimize(fmt::format("x{}", i));
  draft.Minimize("m * (1 + g) - " +
                 Draft::Sum("x{i} * (1 + sin(3 * pi * x{i}))", 1, draft.objectives() - 1));
}

}  // namespace

std::vector<Definition> DtlzSuite() {
  const auto info = [](const char* name, const char* summary, int variables) {
    return BenchmarkInfo{.name = name,
                         .summary = summary,
                         .variables = variables,
                         .objectives = 3,
                         .scales_variables = true,
                         .scales_objectives = true};
  };
  return {
      {info("dtlz1", "flat front, many local fronts", 4), Dtlz1},
      {info("dtlz2", "spherical front", 5), SphericalDtlz(kBowl, "distance", "x{i} * pi / 2")},
      {info("dtlz3", "spherical front, many local fronts", 4),
       SphericalDtlz(kRipples, "100 * distance", "x{i} * pi / 2")},
      {info("dtlz4", "spherical front, unevenly covered", 4),
       SphericalDtlz(kBowl, "distance", "x{i}^100 * pi / 2")},
      {info("dtlz5", "a curve for a front", 6), DegenerateDtlz(kBowl)},
      {info("dtlz6", "a curve that is hard to reach", 5), DegenerateDtlz("x{i}^0.1")},
      {info("dtlz7", "front in 2^(m-1) pieces", 7), Dtlz7},
  };
}

}  // namespace physarum::core::benchmarks
