#include <fmt/core.h>

#include <numbers>

#include "core/benchmarks/definition.h"

// The problems that belong to no suite, under jMetal's names.
namespace physarum::core::benchmarks {
namespace {

void DeepValley(Draft& draft) {
  draft.Variable(0.1, 1);
  draft.Variable(0, 1);
  draft.Distance("2 - exp(-(((x2 - 0.2) / 0.004)^2)) - 0.8 * exp(-(((x2 - 0.6) / 0.4)^2))");
  draft.Minimize("x1");
  draft.Minimize("distance / x1");
}

void Binh2(Draft& draft) {
  draft.Variable(0, 5);
  draft.Variable(0, 3);
  draft.Minimize("4 * x1^2 + 4 * x2^2");
  draft.Minimize("(x1 - 5)^2 + (x2 - 5)^2");
  draft.AtMost("(x1 - 5)^2 + x2^2", 25);
  draft.AtLeast("(x1 - 8)^2 + (x2 + 3)^2", 7.7);
}

void ConstrEx(Draft& draft) {
  draft.Variable(0.1, 1);
  draft.Variable(0, 5);
  draft.Minimize("x1");
  draft.Minimize("(1 + x2) / x1");
  draft.AtLeast("9 * x1 + x2", 6);
  draft.AtLeast("9 * x1 - x2", 1);
}

void Fonseca(Draft& draft) {
  draft.RemainingVariables(-4, 4);
  draft.Let("centre", "1 / sqrt(n)");
  for (const char* term : {"(x{i} - centre)^2", "(x{i} + centre)^2"}) {
    draft.Minimize(fmt::format("1 - exp(-{})", Draft::Sum(term, 1, draft.variables())));
  }
}

void Kursawe(Draft& draft) {
  draft.RemainingVariables(-5, 5);
  draft.Minimize(
      Draft::Sum("-10 * exp(-0.2 * sqrt(x{i}^2 + x{next}^2))", 1, draft.variables() - 1));
  draft.Minimize(Draft::Sum("abs(x{i})^0.8 + 5 * sin(x{i}^3)", 1, draft.variables()));
}

void Osyczka2(Draft& draft) {
  draft.Variable(0, 10);
  draft.Variable(0, 10);
  draft.Variable(1, 5);
  draft.Variable(0, 6);
  draft.Variable(1, 5);
  draft.Variable(0, 10);
  draft.Minimize("-(25 * (x1 - 2)^2 + (x2 - 2)^2 + (x3 - 1)^2 + (x4 - 4)^2 + (x5 - 1)^2)");
  draft.Minimize(Draft::Sum("x{i}^2", 1, 6));
  draft.AtLeast("x1 + x2", 2);
  draft.AtMost("x1 + x2", 6);
  draft.AtMost("x2 - x1", 2);
  draft.AtMost("x1 - 3 * x2", 2);
  draft.AtMost("(x3 - 3)^2 + x4", 4);
  draft.AtLeast("(x5 - 3)^2 + x6", 4);
  draft.Declare(IndependentBlocks{.block_size = 2});
}

void Srinivas(Draft& draft) {
  draft.RemainingVariables(-20, 20);
  draft.Minimize("2 + (x1 - 2)^2 + (x2 - 1)^2");
  draft.Minimize("9 * x1 - (x2 - 1)^2");
  draft.AtMost("x1^2 + x2^2", 225);
  draft.AtLeast("3 * x2 - x1", 10);
}

void Tanaka(Draft& draft) {
  draft.RemainingVariables(0, std::numbers::pi);
  draft.Minimize("x1");
  draft.Minimize("x2");
  draft.AtLeast("x1^2 + x2^2 - 0.1 * cos(16 * atan2(x1, x2))", 1);
  draft.AtMost("(x1 - 0.5)^2 + (x2 - 0.5)^2", 0.5);
}

// Each of these serves in two of Viennet's problems.
constexpr char kViennetBowl[] = "(x1 - 2)^2 / 2 + (x2 + 1)^2 / 13 + 3";
constexpr char kViennetTrough[] = "(3 * x1 - 2 * x2 + 4)^2 / 8 + (x1 - x2 + 1)^2 / 27 + 15";

void Viennet2(Draft& draft) {
  draft.RemainingVariables(-4, 4);
  draft.Minimize(kViennetBowl);
  draft.Minimize("(x1 + x2 - 3)^2 / 36 + (x2 - x1 + 2)^2 / 8 - 17");
  draft.Minimize("(x1 + 2 * x2 - 1)^2 / 175 + (2 * x2 - x1)^2 / 17 - 13");
}

void Viennet3(Draft& draft) {
  draft.RemainingVariables(-3, 3);
  draft.Let("square", "x1^2 + x2^2");
  draft.Minimize("square / 2 + sin(square)");
  draft.Minimize(kViennetTrough);
  draft.Minimize("1 / (square + 1) - 1.1 * exp(-square)");
}

void Viennet4(Draft& draft) {
  draft.RemainingVariables(-4, 4);
  draft.Minimize(kViennetBowl);
  draft.Minimize("(x1 + x2 - 3)^2 / 175 + (2 * x2 - x1)^2 / 17 - 13");
  draft.Minimize(kViennetTrough);
  draft.AtMost("4 * x1 + x2", 4);
  draft.AtLeast("x1", -1);
  draft.AtMost("x1 - x2", 2);
}

void Water(Draft& draft) {
  draft.Variable(0.01, 0.45);
  draft.RemainingVariables(0.01, 0.1);
  draft.Minimize("106780.37 * (x2 + x3) + 61704.67");
  draft.Minimize("3000 * x1");
  draft.Minimize("305700 * 2289 * x2 / (0.06 * 2289)^0.65");
  draft.Minimize("250 * 2289 * exp(-39.75 * x2 + 9.9 * x3 + 2.74)");
  draft.Minimize("25 * (1.39 / (x1 * x2) + 4940 * x3 - 80)");
  draft.AtMost("0.00139 / (x1 * x2) + 4.94 * x3 - 0.08", 1);
  draft.AtMost("0.000306 / (x1 * x2) + 1.082 * x3 - 0.0986", 1);
  draft.AtMost("12.307 / (x1 * x2) + 49408.24 * x3 + 4051.02", 50000);
  draft.AtMost("2.098 / (x1 * x2) + 8046.33 * x3 - 696.71", 16000);
  draft.AtMost("2.138 / (x1 * x2) + 7883.39 * x3 - 705.04", 10000);
  draft.AtMost("0.417 / (x1 * x2) + 1721.26 * x3 - 136.54", 2000);
  draft.AtMost("0.164 / (x1 * x2) + 631.13 * x3 - 54.48", 550);
  // No objective and no constraint ever gains from a greater x3.
  draft.Let("distance", "x3");
  draft.Declare(PositionAndDistance{.position_variables = 2});
}

void PolygonDistances(Draft& draft) {
  draft.RemainingVariables(-5, 5);
  for (int i = 1; i <= draft.objectives(); ++i) {
    draft.Minimize(fmt::format("hypot(x1 - sin(2 * pi * {0} / m), x2 - cos(2 * pi * {0} / m))", i));
  }
}

}  // namespace

std::vector<Definition> ClassicProblems() {
  return {
      {{.name = "deep-valley", .summary = "a narrow valley beside a wide false one"}, DeepValley},
      {{.name = "binh2", .summary = "convex front"}, Binh2},
      {{.name = "constrex", .summary = "front partly on a constraint"}, ConstrEx},
      {{.name = "fonseca",
        .summary = "concave front amid a plateau",
        .variables = 3,
        .scales_variables = true},
       Fonseca},
      {{.name = "kursawe",
        .summary = "rugged, with a front in pieces",
        .variables = 3,
        .scales_variables = true},
       Kursawe},
      {{.name = "osyczka2", .summary = "front along changing constraints", .variables = 6},
       Osyczka2},
      {{.name = "srinivas", .summary = "nearly straight front"}, Srinivas},
      {{.name = "tanaka", .summary = "front on a wavy constraint"}, Tanaka},
      {{.name = "viennet2", .summary = "three quadratic bowls", .objectives = 3}, Viennet2},
      {{.name = "viennet3", .summary = "front in thin ribbons", .objectives = 3}, Viennet3},
      {{.name = "viennet4", .summary = "three bowls, constrained", .objectives = 3}, Viennet4},
      {{.name = "water", .summary = "storm drainage planning", .variables = 3, .objectives = 5},
       Water},
      {{.name = "distance",
        .summary = "distances to a polygon's corners",
        .objectives = 10,
        .scales_objectives = true},
       PolygonDistances},
  };
}

}  // namespace physarum::core::benchmarks
