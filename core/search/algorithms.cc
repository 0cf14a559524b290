#include "core/search/algorithms.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "common/text.h"
#include "core/problem/field_error.h"
#include "core/search/adaptive/engine.h"
#include "core/search/exhaustive.h"
#include "core/search/pca/pca.h"

namespace physarum::core {
namespace {

struct Algorithm {
  std::string_view name;
  std::unique_ptr<Strategy> (*make)(const SearchOptions&, const Knowledge&);
  // Why it cannot search such an axis, or null if it can.
  const char* (*objection)(const Axis&);
};

const char* NoObjection(const Axis& /*axis*/) { return nullptr; }

const char* ObjectionOfExhaustive(const Axis& axis) {
  return std::holds_alternative<Axis::Continuous>(axis.kind)
             ? "is a real with no step; give it a step, or use adaptive"
             : nullptr;
}

// The published algorithm needs a full grid.
const char* ObjectionOfPca(const Axis& axis) {
  if (std::holds_alternative<Axis::Slot>(axis.kind)) return "is in a permutation; use adaptive";
  if (axis.condition) return "has a condition; use adaptive";
  return ObjectionOfExhaustive(axis);
}

std::unique_ptr<Strategy> MakeAdaptive(const SearchOptions& options, const Knowledge& knowledge) {
  return std::make_unique<adaptive::Engine>(knowledge, options, TuningFor(options));
}

template <Pca::Variant kVariant>
std::unique_ptr<Strategy> MakePca(const SearchOptions& options, const Knowledge& knowledge) {
  return std::make_unique<Pca>(knowledge, kVariant, options.pca, options.seed);
}

std::unique_ptr<Strategy> MakeExhaustive(const SearchOptions& /*options*/,
                                         const Knowledge& knowledge) {
  return std::make_unique<Exhaustive>(knowledge.variables);
}

constexpr auto kAlgorithms = std::to_array<Algorithm>({
    {"adaptive", MakeAdaptive, NoObjection},
    {"pca-mc", MakePca<Pca::Variant{.latin_hypercube = false, .restarts = false}>, ObjectionOfPca},
    {"pca-lhs", MakePca<Pca::Variant{.latin_hypercube = true, .restarts = false}>, ObjectionOfPca},
    {"pcas-mc", MakePca<Pca::Variant{.latin_hypercube = false, .restarts = true}>, ObjectionOfPca},
    {"pcas-lhs", MakePca<Pca::Variant{.latin_hypercube = true, .restarts = true}>, ObjectionOfPca},
    {"exhaustive", MakeExhaustive, ObjectionOfExhaustive},
});

const Algorithm* Find(std::string_view name) {
  return std::ranges::find(kAlgorithms, name, &Algorithm::name);
}

}  // namespace

std::vector<std::string> AlgorithmNames() {
  std::vector<std::string> names;
  names.reserve(kAlgorithms.size());
  for (const Algorithm& algorithm : kAlgorithms) names.emplace_back(algorithm.name);
  return names;
}

absl::Status Validate(const SearchOptions& options) {
  if (Find(options.algorithm) == kAlgorithms.end()) {
    return InvalidField("search.algorithm", "unknown algorithm {} (there are {}){}",
                        Quote(options.algorithm), ListOf(AlgorithmNames()),
                        Suggest(options.algorithm, AlgorithmNames()));
  }
  return Validate(options.pca);
}

absl::Status CheckSuits(const SearchOptions& options, const Problem& problem) {
  const Algorithm& algorithm = *Find(options.algorithm);
  for (size_t axis = 0; axis < problem.variables().size(); ++axis) {
    if (const char* objection = algorithm.objection(problem.space().grid[axis])) {
      return InvalidField("search.algorithm", "{} cannot search {}, which {}", algorithm.name,
                          Quote(problem.variables()[axis].name), objection);
    }
  }
  return absl::OkStatus();
}

adaptive::Tuning TuningFor(const SearchOptions& options) {
  return options.as_release_1 ? adaptive::Tuning::AsRelease1() : adaptive::Tuning();
}

std::unique_ptr<Strategy> MakeStrategy(const SearchOptions& options, const Knowledge& knowledge) {
  return Find(options.algorithm)->make(options, knowledge);
}

}  // namespace physarum::core
