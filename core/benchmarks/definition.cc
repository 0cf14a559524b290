#include "core/benchmarks/definition.h"

#include <fmt/core.h>

#include <charconv>
#include <utility>

namespace physarum::core::benchmarks {
namespace {

// Rounded, so that a hundredth of 0.9 is 0.009 and the values print as short decimals.
double HundredthOf(double range) {
  const std::string text = fmt::format("{:.13g}", range / 100);
  double step = 0;
  std::from_chars(text.data(), text.data() + text.size(), step);
  return step;
}

}  // namespace

BenchmarkInfo ScalableInfo(std::string_view name, std::string_view summary, int objectives) {
  return {.name = name,
          .summary = summary,
          .variables = objectives + 1,
          .objectives = objectives,
          .scales_variables = true};
}

void Draft::Variable(double min, double max) {
  std::vector<VariableSpec>& variables = benchmark_.spec.variables;
  variables.push_back({.name = fmt::format("x{}", variables.size() + 1),
                       .domain = RealRange{min, max, step_.value_or(HundredthOf(max - min))}});
}

void Draft::RemainingVariables(double min, double max) {
  while (std::ssize(benchmark_.spec.variables) < size_.variables) Variable(min, max);
}

void Draft::Let(const std::string& name, std::string formula) {
  benchmark_.spec.let[name] = std::move(formula);
}

void Draft::Minimize(std::string formula) {
  std::vector<ObjectiveSpec>& objectives = benchmark_.spec.objectives;
  objectives.push_back(
      {.name = fmt::format("f{}", objectives.size() + 1), .formula = std::move(formula)});
}

ConstraintSpec& Draft::AddConstraint(std::string formula) {
  std::vector<ConstraintSpec>& constraints = benchmark_.spec.constraints;
  constraints.push_back(
      {.name = fmt::format("c{}", constraints.size() + 1), .formula = std::move(formula)});
  return constraints.back();
}

void Draft::AtLeast(std::string formula, double min) {
  AddConstraint(std::move(formula)).min = min;
}

void Draft::AtMost(std::string formula, double max) { AddConstraint(std::move(formula)).max = max; }

std::string Draft::Sum(std::string_view term, int first, int last) {
  // One expression's length is limited, but each argument of `sum` is an expression of its own.
  constexpr int kTermsAnArgument = 20;
  std::string sum = last - first < kTermsAnArgument ? "(" : "sum(";
  for (int i = first; i <= last; ++i) {
    if (i > first) sum += (i - first) % kTermsAnArgument == 0 ? ", " : " + ";
    sum += "(" + fmt::format(fmt::runtime(term), fmt::arg("i", i), fmt::arg("next", i + 1)) + ")";
  }
  return sum + ")";
}

void Draft::Distance(std::string_view term, size_t linked_variables,
                     std::string least_distance_wins) {
  Let("distance", Sum(term, objectives(), variables()));
  Declare(PositionAndDistance{.position_variables = static_cast<size_t>(objectives() - 1),
                              .linked_variables = linked_variables,
                              .least_distance_wins = std::move(least_distance_wins)});
}

Benchmark Draft::Finish(std::string_view name) && {
  ProblemSpec& spec = benchmark_.spec;
  spec.name = name;
  spec.data["n"].number = variables();
  spec.data["m"].number = objectives();
  return std::move(benchmark_);
}

}  // namespace physarum::core::benchmarks
