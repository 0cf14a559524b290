#include "client/cli/evaluators/deck/variable_samples.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "common/columns.h"

namespace physarum::cli {
namespace {

std::vector<v1::Value> TellingValues(const v1::Variable& variable) {
  std::vector<v1::Value> values(variable.values().values().begin(),
                                variable.values().values().end());
  const auto add_reals = [&](std::initializer_list<double> reals) {
    for (const double real : reals) values.emplace_back().set_real(real);
  };
  for (const auto* labels : {&variable.choices().labels(), &variable.permutation().labels()}) {
    for (const std::string& label : *labels) values.emplace_back().set_label(label);
  }
  if (const int size = variable.permutation().size(); size > 0) {
    values.emplace_back().set_integer(size);
  }
  if (variable.has_boolean()) values.emplace_back().set_flag(false);
  if (variable.has_series()) add_reals({variable.series().min(), variable.series().max()});
  if (variable.has_integers()) {
    const v1::IntegerRange& range = variable.integers();
    const uint64_t span = static_cast<uint64_t>(range.max()) - static_cast<uint64_t>(range.min());
    const auto shortfall = static_cast<int64_t>(span % std::max<int64_t>(range.step(), 1));
    values.emplace_back().set_integer(range.min());
    values.emplace_back().set_integer(range.max() - shortfall);
  }
  if (const v1::RealRange& range = variable.reals(); range.step() > 0) {
    const double steps = std::floor((range.max() - range.min()) / range.step() + 1e-9);
    add_reals({range.min(), range.min() + std::min(steps, 1.0) * range.step(),
               range.min() + steps * range.step()});
  } else if (variable.has_reals()) {
    add_reals({range.min(), range.max()});
  }
  return values;
}

// Each is tried in every placeholder, and a long order has as many of those as it has labels.
void KeepTheWidest(std::vector<v1::Value>& values) {
  constexpr size_t kMostSamples = 64;
  if (values.size() <= kMostSamples) return;
  std::ranges::stable_sort(values, std::greater(),
                           [](const v1::Value& value) { return TextOf(value).size(); });
  values.resize(kMostSamples);
}

}  // namespace

SamplesByName SampleVariables(const v1::Columns& columns, const v1::Problem& problem) {
  SamplesByName samples;
  for (const std::string& name : columns.variables()) samples[name];
  for (const v1::Variable& variable : problem.variables()) {
    Samples its = {TellingValues(variable), variable.has_when()};
    KeepTheWidest(its.values);
    const v1::Permutation& order = variable.permutation();
    const int count =
        variable.has_count() ? variable.count() : std::max(order.size(), order.labels_size());
    if (count == 0) samples[variable.name()] = its;
    for (int i = 1; i <= count; ++i) samples[variable.name() + "_" + std::to_string(i)] = its;
  }
  return samples;
}

}  // namespace physarum::cli
