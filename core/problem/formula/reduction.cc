#include "core/problem/formula/reduction.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "common/status.h"
#include "common/text.h"

namespace physarum::core {
namespace {

constexpr double Add(double so_far, double entry) { return so_far + entry; }

constexpr auto kReductions = std::to_array<Reduction>({
    {"sum", 0, Add},
    {.name = "dot", .combine = Add, .factors = 2},
    {.name = "mean", .combine = Add, .averages = true},
    {"prod", 1, [](double so_far, double entry) { return so_far * entry; }},
    {"count", 0,
     [](double so_far, double entry) { return std::isnan(entry) ? entry : so_far + (entry != 0); }},
    {"min", INFINITY,
     [](double so_far, double entry) {
       return std::isnan(entry) ? entry : std::min(so_far, entry);
     }},
    {"max", -INFINITY,
     [](double so_far, double entry) {
       return std::isnan(entry) ? entry : std::max(so_far, entry);
     }},
});

}  // namespace

absl::Status Loop::Walk(size_t size, std::string_view list_name) {
  if (length.value_or(size) != size) {
    return Invalid("{} has {} entries, but is combined with a list of {}", Quote(list_name), size,
                   *length);
  }
  length = size;
  return absl::OkStatus();
}

Term Reduction::Over(std::vector<LoopedTerm> parts) const {
  return [this, parts = std::move(parts)] {
    double result = start;
    size_t entries = 0;
    for (const auto& [loop, term] : parts) {
      const size_t length = loop.length.value_or(1);
      for (size_t& turn = *loop.turn = 0; turn < length; ++turn) result = combine(result, term());
      entries += length;
    }
    return averages ? result / static_cast<double>(entries) : result;
  };
}

const Reduction* FindReduction(std::string_view name) {
  const auto* found = std::ranges::find(kReductions, name, &Reduction::name);
  return found == kReductions.end() ? nullptr : found;
}

std::vector<std::string> ReductionNames() {
  std::vector<std::string> names;
  names.reserve(kReductions.size());
  for (const Reduction& reduction : kReductions) names.emplace_back(reduction.name);
  return names;
}

}  // namespace physarum::core
