#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/problem/problem.h"
#include "core/search/options.h"
#include "core/search/strategy.h"

namespace physarum::core {
namespace adaptive {
struct Tuning;
}  // namespace adaptive

std::vector<std::string> AlgorithmNames();

// Errors name their field under "search".
absl::Status Validate(const SearchOptions& options);

// Fails, naming the variable and the cure, unless the algorithm takes the problem's kinds of
// variable. `options` must be valid.
absl::Status CheckSuits(const SearchOptions& options, const Problem& problem);

adaptive::Tuning TuningFor(const SearchOptions& options);

// `options` must be valid, and `knowledge` must outlive the strategy.
std::unique_ptr<Strategy> MakeStrategy(const SearchOptions& options, const Knowledge& knowledge);

}  // namespace physarum::core
