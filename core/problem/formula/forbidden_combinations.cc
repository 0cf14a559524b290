#include "core/problem/formula/forbidden_combinations.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace physarum::core {
namespace {

constexpr size_t kMostCombinationsTried = 1024;
constexpr size_t kMostCombinationsListed = 64;
constexpr double kMostOperationsOnCombinations = 3e7;  // For all constraints.

// A level for each variable that is read. In a pattern, it may be kAnyLevel.
using Combination = std::vector<int32_t>;
constexpr int32_t kAnyLevel = -1;

bool Matches(const Combination& pattern, const Combination& combination) {
  return std::ranges::equal(pattern, combination, [](int32_t wanted, int32_t level) {
    return wanted == kAnyLevel || wanted == level;
  });
}

// Empty if there are too many.
std::vector<Combination> AllCombinations(const Grid& grid, const LinearForm& form) {
  std::vector<Combination> all(1);
  for (const LinearForm::Term& term : form.terms) {
    const Axis& axis = grid[term.axis];
    if (axis.condition || std::holds_alternative<Axis::Continuous>(axis.kind) ||
        std::cmp_greater(axis.levels, kMostCombinationsTried / all.size())) {
      return {};
    }
    for (const Combination& start : std::exchange(all, {})) {
      for (int32_t level = 0; level < axis.levels; ++level)
        all.emplace_back(start).push_back(level);
    }
  }
  return all;
}

Combination Widen(Combination pattern, const std::vector<Combination>& allowed) {
  for (int32_t& level : pattern) {
    const int32_t before = std::exchange(level, kAnyLevel);
    if (std::ranges::any_of(allowed, [&](const auto& one) { return Matches(pattern, one); })) {
      level = before;
    }
  }
  return pattern;
}

}  // namespace

std::optional<std::vector<LinearForm>> ForbiddenCombinations::Find(size_t output, double min,
                                                                   double max) {
  if (operations_ > kMostOperationsOnCombinations) return std::nullopt;
  const auto& read = problem_.forms()[output].terms;
  std::vector<Combination> all = AllCombinations(problem_.space().grid, problem_.forms()[output]);
  if (all.empty()) return std::nullopt;
  if (!program_) {
    program_.emplace(problem_).AddOutputs(problem_.space().objective_count).IgnoreError();
  }
  std::vector<double> outputs(problem_.outputs().size());
  std::vector<Combination> allowed;
  std::vector<Combination> forbidden;
  for (Combination& combination : all) {
    for (size_t i = 0; i < read.size(); ++i) program_->Load(read[i].axis, combination[i]);
    operations_ += 2 * read.size() + program_->Reevaluate({output}, absl::MakeSpan(outputs));
    if (operations_ > kMostOperationsOnCombinations) return std::nullopt;
    const double value = outputs[output];
    const bool holds = std::isfinite(value) && value >= min && value <= max;
    (holds ? allowed : forbidden).push_back(std::move(combination));
  }
  std::vector<LinearForm> forms;
  while (!forbidden.empty()) {
    if (forms.size() == kMostCombinationsListed) return std::nullopt;
    operations_ += read.size() * allowed.size() + forbidden.size();
    const Combination pattern = Widen(forbidden.front(), allowed);
    std::erase_if(forbidden, [&](const Combination& one) { return Matches(pattern, one); });
    LinearForm& form = forms.emplace_back();
    for (size_t i = 0; i < read.size(); ++i) {
      if (pattern[i] != kAnyLevel) form.terms.push_back({read[i].axis, pattern[i], 1});
    }
  }
  return forms;
}

}  // namespace physarum::core
