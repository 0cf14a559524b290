#include "core/explain/region.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace physarum::core::explain {
namespace {

constexpr size_t kMostConditions = 3;
constexpr size_t kFewestMarks = 3;
constexpr double kOddsAgainstChance = 100;

struct Counts {
  double rows = 0;
  double marked = 0;

  Counts operator-(Counts part) const { return {rows - part.rows, marked - part.marked}; }

  // Of the marks, if every row has the same chance of one.
  double LogLikelihood() const {
    const auto term = [&](double count) { return count > 0 ? count * std::log(count / rows) : 0; };
    return term(marked) + term(rows - marked);
  }
};

struct Cut {
  Condition condition;
  Counts inside;
  double gain = 0;  // In log-likelihood.
};

// The condition that best sets the marked ones of `rows` apart, unless chance would do as well.
std::optional<Cut> BestCut(const std::vector<Feature>& features, const std::vector<bool>& is_marked,
                           const std::vector<size_t>& rows, Counts whole) {
  using enum Condition::Relation;
  Cut best;
  double tries = 1;
  const auto consider = [&](Condition condition, Counts inside) {
    ++tries;
    if (inside.marked < kFewestMarks || inside.marked * whole.rows <= whole.marked * inside.rows) {
      return;
    }
    const double gain =
        inside.LogLikelihood() + (whole - inside).LogLikelihood() - whole.LogLikelihood();
    if (gain > best.gain) best = {condition, inside, gain};
  };
  for (size_t j = 0; j < features.size(); ++j) {
    std::vector<std::pair<double, bool>> sorted;
    Counts active;
    for (const size_t row : rows) {
      if (std::isnan(features[j].values[row])) continue;
      sorted.emplace_back(features[j].values[row], is_marked[row]);
      active = {active.rows + 1, active.marked + is_marked[row]};
    }
    std::ranges::sort(sorted);
    Counts below;
    Counts through;
    for (size_t k = 0; k < sorted.size(); ++k) {
      const auto [value, mark] = sorted[k];
      through = {through.rows + 1, through.marked + mark};
      if (k + 1 < sorted.size() && sorted[k + 1].first == value) continue;
      if (features[j].is_nominal) {
        consider({j, kEqual, value}, through - below);
      } else if (through.marked > below.marked) {
        consider({j, kAtMost, value}, through);
        consider({j, kAtLeast, value}, active - below);
      }
      below = through;
    }
  }
  if (best.gain < std::log(tries * kOddsAgainstChance)) return std::nullopt;
  return best;
}

}  // namespace

bool Condition::Admits(double other) const {
  if (relation == Relation::kEqual) return other == value;
  return relation == Relation::kAtLeast ? other >= value : other <= value;
}

std::optional<Region> FindRegion(const std::vector<Feature>& features,
                                 const std::vector<bool>& is_marked) {
  std::vector<size_t> rows(is_marked.size());
  std::iota(rows.begin(), rows.end(), 0);
  Region region{{}, rows.size(), static_cast<size_t>(std::ranges::count(is_marked, true))};
  while (region.conditions.size() < kMostConditions) {
    const Counts whole{static_cast<double>(region.rows), static_cast<double>(region.marked)};
    const std::optional<Cut> cut = BestCut(features, is_marked, rows, whole);
    if (!cut) break;
    const Condition& condition = cut->condition;
    std::erase_if(region.conditions, [&](const Condition& looser) {
      return looser.feature == condition.feature && looser.relation == condition.relation;
    });
    region.conditions.push_back(condition);
    const std::vector<double>& values = features[condition.feature].values;
    std::erase_if(rows, [&](size_t row) { return !condition.Admits(values[row]); });
    region.rows = rows.size();
    region.marked = static_cast<size_t>(cut->inside.marked);
  }
  if (region.conditions.empty()) return std::nullopt;
  return region;
}

}  // namespace physarum::core::explain
