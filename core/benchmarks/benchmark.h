#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/spec.h"

// The built-in problems. Each is an ordinary problem with formulas, so no search can tell one from
// a user's. docs/reference/benchmarks.md lists them.
namespace physarum::core {

// The first variables place a cell along the front, and the rest reach the objectives only through
// the definition `distance`, a sum with one term for each of them.
struct PositionAndDistance {
  size_t position_variables = 1;
  size_t linked_variables = 0;  // How many of those, from the first, the distance depends on.
  // A formula that holds at a position's least distance if that cell beats all the others there.
  std::string least_distance_wins = "true";
};

// Each objective is a sum over runs of this many variables, and no constraint spans two runs.
struct IndependentBlocks {
  size_t block_size = 1;
};

// What lets the true front be found without trying every cell.
using Structure = std::variant<std::monostate, PositionAndDistance, IndependentBlocks>;

struct Benchmark {
  ProblemSpec spec;
  Structure structure;
};

struct BenchmarkOptions {
  std::optional<int64_t> variables;
  std::optional<int64_t> objectives;
  std::optional<double> step;  // Of every variable. Unset, each has 101 values.
};

struct BenchmarkInfo {
  std::string_view name;
  std::string_view summary;
  int variables = 2;  // The defaults.
  int objectives = 2;
  bool scales_variables = false;
  bool scales_objectives = false;
};

std::vector<BenchmarkInfo> ListBenchmarks();

// Errors name their field under "benchmark". Case, '-' and '_' do not matter in the name.
absl::StatusOr<Benchmark> MakeBenchmark(std::string_view name,
                                        const BenchmarkOptions& options = {});

}  // namespace physarum::core
