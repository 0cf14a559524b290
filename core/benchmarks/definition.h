#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/benchmarks/benchmark.h"

// What the files that define the benchmarks share.
namespace physarum::core::benchmarks {

struct Size {
  int variables = 0;
  int objectives = 0;
};

// A benchmark being written. Its variables, objectives and constraints count from x1, f1 and c1.
class Draft {
 public:
  Draft(Size size, std::optional<double> step) : size_(size), step_(step) {}

  int variables() const { return size_.variables; }
  int objectives() const { return size_.objectives; }

  void Variable(double min, double max);
  void RemainingVariables(double min, double max);
  void Let(const std::string& name, std::string formula);
  void Minimize(std::string formula);
  void AtLeast(std::string formula, double min);
  void AtMost(std::string formula, double max);
  void Declare(Structure structure) { benchmark_.structure = std::move(structure); }

  // The sum of `term` for i from `first` to `last`. In `term`, {i} is i and {next} is i + 1.
  static std::string Sum(std::string_view term, int first, int last);

  // Defines `distance` as the sum of `term` over the variables past the first objectives - 1, and
  // declares the structure.
  void Distance(std::string_view term, size_t linked_variables = 0,
                std::string least_distance_wins = "true");

  Benchmark Finish(std::string_view name) &&;

 private:
  ConstraintSpec& AddConstraint(std::string formula);

  Size size_;
  std::optional<double> step_;
  Benchmark benchmark_;
};

struct Definition {
  BenchmarkInfo info;
  std::function<void(Draft&)> write;
};

// A problem that takes any number of variables, and by default one more than it has objectives.
BenchmarkInfo ScalableInfo(std::string_view name, std::string_view summary, int objectives = 2);

std::vector<Definition> ClassicProblems();
std::vector<Definition> ZdtSuite();
std::vector<Definition> DtlzSuite();
std::vector<Definition> GltSuite();
std::vector<Definition> MopSuite();

}  // namespace physarum::core::benchmarks
