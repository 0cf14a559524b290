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
};

std::unique_ptr<Strategy> MakeAdaptive(const SearchOptions& options, const Knowledge& knowledge) {
  return std::make_unique<adaptive::Engine>(knowledge, options);
}

template <Pca::Variant kVariant>
std::unique_ptr<Strategy> MakePca(const SearchOptions& options, const Knowledge& knowledge) {
  return std::make_unique<Pca>(knowledge, kVariant, options.pca, options.seed);
}

std::unique_ptr<Strategy> MakeExhaustive(const SearchOptions& /*options*/,
                                         const Knowledge& knowledge) {
  return std::make_unique<Exhaustive>(knowledge.space.grid);
}

constexpr auto kAlgorithms = std::to_array<Algorithm>({
    {"adaptive", MakeAdaptive},
    {"pca-mc", MakePca<Pca::Variant{.latin_hypercube = false, .restarts = false}>},
    {"pca-lhs", MakePca<Pca::Variant{.latin_hypercube = true, .restarts = false}>},
    {"pcas-mc", MakePca<Pca::Variant{.latin_hypercube = false, .restarts = true}>},
    {"pcas-lhs", MakePca<Pca::Variant{.latin_hypercube = true, .restarts = true}>},
    {"exhaustive", MakeExhaustive},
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

std::unique_ptr<Strategy> MakeStrategy(const SearchOptions& options, const Knowledge& knowledge) {
  return Find(options.algorithm)->make(options, knowledge);
}

}  // namespace physarum::core
