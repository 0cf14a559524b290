#include "core/search/adaptive/selection/scales.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace physarum::core::adaptive {
namespace {

constexpr size_t kHistorySample = 64;

double Quantile(std::vector<double>& values, double fraction) {
  if (values.empty()) return 0;
  const auto place = values.begin() + std::lround(fraction * (values.size() - 1));
  std::ranges::nth_element(values, place);
  return *place;
}

double WeightFor(double range) { return range > 0 ? 1 / std::clamp(range, 1e-300, 1e300) : 1; }

}  // namespace

std::vector<size_t> MostBroken(const SpatialMemory& memory, absl::Span<const CellId> cells,
                               const std::vector<bool>& known, size_t count) {
  std::vector<std::pair<int, size_t>> ranked;
  for (size_t i = 0; i < known.size(); ++i) {
    if (known[i]) continue;
    const int broken =
        std::ranges::count_if(cells, [&](CellId id) { return memory.excesses(id)[i] > 0; });
    if (broken > 0) ranked.emplace_back(-broken, i);
  }
  std::ranges::sort(ranked);
  std::vector<size_t> excesses;
  for (const auto& [rank, i] : absl::MakeSpan(ranked).subspan(0, count)) excesses.push_back(i);
  return excesses;
}

Scales::Scales(const SearchSpace& space, const Outliers& outliers, double tilt)
    : outliers_(outliers),
      tilt_(tilt),
      thresholds_(space.thresholds),
      ideal_(space.objective_count, 0),
      objective_weights_(space.objective_count, 1),
      excess_weights_(space.excess_count, 1) {}

// The median of the positive values that `value_of` gives for cells from all along the history.
template <typename ValueOf>
double Scales::Typical(const SpatialMemory& memory, ValueOf value_of) {
  values_.clear();
  for (size_t id = 0; id < memory.size(); id += 1 + memory.size() / kHistorySample) {
    const double value = value_of(id);
    if (std::isfinite(value) && value > 0 && !outliers_.AnyIn(memory.outputs(id))) {
      values_.push_back(value);
    }
  }
  return Quantile(values_, 0.5);
}

void Scales::Update(const SpatialMemory& memory, absl::Span<const CellId> front) {
  if (front.empty() || memory.size() < 64 * kHistorySample) {
    for (size_t i = 0; i < excess_weights_.size(); ++i) {
      excess_weights_[i] =
          WeightFor(Typical(memory, [&](CellId id) { return std::abs(memory.excesses(id)[i]); }));
    }
  }
  for (size_t i = 0; i < ideal_.size(); ++i) {
    if (!front.empty()) {
      UpdateObjective(i, memory, front);
    } else if (!thresholds_.empty()) {
      objective_weights_[i] = WeightFor(Typical(
          memory, [&](CellId id) { return std::abs(memory.objectives(id)[i] - thresholds_[i]); }));
    }
  }
}

void Scales::UpdateObjective(size_t objective, const SpatialMemory& memory,
                             absl::Span<const CellId> front) {
  values_.clear();
  for (const CellId id : front) values_.push_back(memory.objectives(id)[objective]);
  const auto [best, worst] = std::ranges::minmax(values_);
  ideal_[objective] = best;
  // A few members that lead by a hair elsewhere must not set the scale.
  const double bulk = Quantile(values_, 0.9) - best;
  double range = bulk > 0 ? std::min(worst - best, 3 * bulk) : worst - best;
  if (range == 0 || front.size() <= ideal_.size() + 1) {
    range = std::max(range, Typical(memory, [&](CellId id) {
                       return std::abs(memory.objectives(id)[objective] - best);
                     }));
  }
  objective_weights_[objective] = WeightFor(range);
}

void Scales::Project(Point objectives, std::vector<double>& point) const {
  point.resize(objectives.size());
  double sum = 0;
  for (size_t i = 0; i < point.size(); ++i) {
    sum += point[i] =
        std::clamp((objectives[i] - ideal_[i]) * objective_weights_[i], -kHuge, kHuge);
  }
  for (double& coordinate : point) coordinate += tilt_ * sum;
}

double Scales::Violation(absl::Span<const double> excesses) const {
  double violation = 0;
  for (size_t i = 0; i < excesses.size(); ++i) {
    if (excesses[i] > 0) violation += std::min(excesses[i] * excess_weights_[i], kHuge);
  }
  return violation;
}

}  // namespace physarum::core::adaptive
