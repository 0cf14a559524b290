#include "core/benchmarks/benchmark.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "common/text.h"
#include "core/benchmarks/definition.h"
#include "core/problem/field_error.h"
#include "core/problem/limits.h"

namespace physarum::core {
namespace {

using benchmarks::Definition;

constexpr double kFinestStep = 1e-12;

std::vector<Definition> AllDefinitions() {
  std::vector<Definition> all = benchmarks::ClassicProblems();
  for (const auto suite :
       {benchmarks::ZdtSuite, benchmarks::DtlzSuite, benchmarks::GltSuite, benchmarks::MopSuite}) {
    std::ranges::move(suite(), std::back_inserter(all));
  }
  return all;
}

std::string LooseName(std::string_view name) {
  std::string loose = absl::AsciiStrToLower(std::string(name));
  std::erase_if(loose, [](char letter) { return letter == '-' || letter == '_'; });
  return loose;
}

absl::StatusOr<Definition> FindDefinition(std::string_view name) {
  const std::string wanted = LooseName(name);
  std::vector<std::string> names;
  for (Definition& definition : AllDefinitions()) {
    if (LooseName(definition.info.name) == wanted) return std::move(definition);
    names.emplace_back(definition.info.name);
  }
  return InvalidField("benchmark", "unknown benchmark {} (`physarum benchmarks` lists them){}",
                      Quote(name), Suggest(name, names));
}

absl::StatusOr<benchmarks::Size> SizeOf(const BenchmarkInfo& info,
                                        const BenchmarkOptions& options) {
  const int64_t objectives = options.objectives.value_or(info.objectives);
  if (!info.scales_objectives && objectives != info.objectives) {
    return InvalidField("benchmark.objectives", "{} always has {}", info.name, info.objectives);
  }
  if (objectives < 2 || objectives > int64_t{limits::kObjectives}) {
    return InvalidField("benchmark.objectives", "must be from 2 to {}", limits::kObjectives);
  }
  // Each further objective takes one more variable to place a cell along the front.
  const int64_t usual = info.variables + (info.scales_variables ? objectives - info.objectives : 0);
  const int64_t variables = options.variables.value_or(usual);
  if (!info.scales_variables && variables != usual) {
    return InvalidField("benchmark.variables", "{} always has {}", info.name, usual);
  }
  if (info.scales_variables &&
      (variables < objectives || variables > int64_t{limits::kVariables})) {
    return InvalidField("benchmark.variables", "must be from {0} to {1} for {0} objectives",
                        objectives, limits::kVariables);
  }
  return benchmarks::Size{static_cast<int>(variables), static_cast<int>(objectives)};
}

}  // namespace

std::vector<BenchmarkInfo> ListBenchmarks() {
  std::vector<BenchmarkInfo> infos;
  for (const Definition& definition : AllDefinitions()) infos.push_back(definition.info);
  return infos;
}

absl::StatusOr<Benchmark> MakeBenchmark(std::string_view name, const BenchmarkOptions& options) {
  ASSIGN_OR_RETURN(const Definition definition, FindDefinition(name));
  ASSIGN_OR_RETURN(const benchmarks::Size size, SizeOf(definition.info, options));
  if (options.step && !(*options.step >= kFinestStep && std::isfinite(*options.step))) {
    return InvalidField("benchmark.step", "must be finite and at least {}", kFinestStep);
  }
  benchmarks::Draft draft(size, options.step);
  definition.write(draft);
  return std::move(draft).Finish(definition.info.name);
}

}  // namespace physarum::core
