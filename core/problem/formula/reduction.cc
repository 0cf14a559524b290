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

double CountIn(double so_far, double entry) {
  return std::isnan(entry) ? entry : so_far + (entry != 0);
}

constexpr auto kReductions = std::to_array<Reduction>({
    {"sum", 0, Add},
    {.name = "dot", .combine = Add, .factors = 2},
    {.name = "mean", .combine = Add, .averages = true},
    {"prod", 1, [](double so_far, double entry) { return so_far * entry; }},
    {.name = "count", .combine = CountIn},
    {"min", INFINITY,
     [](double so_far, double entry) {
       return std::isnan(entry) ? entry : std::min(so_far, entry);
     }},
    {"max", -INFINITY,
     [](double so_far, double entry) {
       return std::isnan(entry) ? entry : std::max(so_far, entry);
     }},
});

void CombineForms(const Reduction& reduction, LinearForm& so_far, LinearForm entry,
                  Linearizer& linearizer) {
  if (reduction.combine == Add) return linearizer.Add(so_far, entry);
  if (reduction.combine == CountIn) {
    return linearizer.Add(so_far,
                          linearizer.Apply({&entry, 1}, [](auto x) { return CountIn(0, x[0]); }));
  }
  std::array operands = {std::move(so_far), std::move(entry)};
  so_far = linearizer.Apply(absl::MakeSpan(operands),
                            [&](auto x) { return reduction.combine(x[0], x[1]); });
}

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
  size_t entries = 0;
  for (const LoopedTerm& part : parts) entries += part.loop.length.value_or(1);
  const auto divisor = static_cast<double>(entries);
  const auto shared = std::make_shared<const std::vector<LoopedTerm>>(std::move(parts));
  const auto value = [this, shared, divisor] {
    double result = start;
    for (const auto& [loop, term] : *shared) {
      const size_t length = loop.length.value_or(1);
      for (size_t& turn = *loop.turn = 0; turn < length; ++turn) {
        result = combine(result, term.value());
      }
    }
    return averages ? result / divisor : result;
  };
  const auto form = [this, shared, divisor](Linearizer& linearizer) {
    LinearForm result = Linearizer::Constant(start);
    for (const auto& [loop, term] : *shared) {
      const size_t length = loop.length.value_or(1);
      for (size_t& turn = *loop.turn = 0; turn < length && !linearizer.has_given_up(); ++turn) {
        CombineForms(*this, result, term.form(linearizer), linearizer);
      }
    }
    if (!averages) return result;
    return linearizer.Divide(std::move(result), Linearizer::Constant(divisor));
  };
  return {value, form};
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
