#include "core/explain/importance.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <numeric>

#include "core/explain/boosting.h"
#include "core/explain/statistics.h"

namespace physarum::core::explain {
namespace {

constexpr size_t kMostRows = 2000;
constexpr size_t kFolds = 5;
constexpr size_t kMostTrees = 250;
constexpr size_t kTreesOfPatience = 15;
constexpr double kLeastProgress = 1e-4;  // In R squared, for which to grow more trees.
constexpr double kRowsATree = 0.6;
constexpr double kMostKurtosis = 10;
constexpr double kLeastRSquared = 0.25;
// On pure noise, n designs pass an R squared of this / n in about one case in a thousand.
constexpr double kLuckOfFewDesigns = 12;
constexpr size_t kShuffledRows = 3000;  // A small table is shuffled many times over.
constexpr double kLeastStandardErrors = 2;
constexpr size_t kMostSlices = 8;
constexpr size_t kMostLevelsInASlice = 16;
constexpr size_t kRowsInASlice = 100;

// An output on the scale on which it is modelled, with a mean of 0 and a variance of 1.
class ScaledOutput {
 public:
  ScaledOutput(const std::vector<double>& output, bool by_rank)
      : sorted_(SortedActive(output)), values_(output) {
    if (!(Kurtosis(values_) <= kMostKurtosis) && sorted_[0] > 0) {
      scale_ = Importance::Scale::kLog;
      for (double& value : values_) value = std::log(value);
    }
    if (by_rank || !(Kurtosis(values_) <= kMostKurtosis)) {
      scale_ = Importance::Scale::kRank;
      values_ = Ranks(output);
    }
    mean_ = Mean(values_);
    deviation_ = std::sqrt(Variance(values_));
    for (double& value : values_) value = (value - mean_) / deviation_;
  }

  Importance::Scale scale() const { return scale_; }
  const std::vector<double>& values() const { return values_; }

  double Restore(double scaled) const {
    const double value = mean_ + deviation_ * scaled;
    if (scale_ == Importance::Scale::kLinear) return value;
    if (scale_ == Importance::Scale::kLog) return std::exp(value);
    return sorted_[std::lround(std::clamp(value, 0.0, sorted_.size() - 1.0))];
  }

 private:
  std::vector<double> sorted_;
  std::vector<double> values_;
  Importance::Scale scale_ = Importance::Scale::kLinear;
  double mean_ = 0;
  double deviation_ = 1;
};

// The same number for the rows that repeat a design, from 0 up.
std::vector<size_t> NumberDesigns(const std::vector<Feature>& features, size_t row_count) {
  std::map<uint64_t, size_t> numbers;
  std::vector<size_t> designs;
  for (size_t row = 0; row < row_count; ++row) {
    uint64_t hash = 0;
    for (const Feature& feature : features) {
      hash = Random::Scramble(hash + 1 + std::bit_cast<uint64_t>(feature.values[row]));
    }
    designs.push_back(numbers.emplace(hash, numbers.size()).first->second);
  }
  return designs;
}

// A model for each fold, fitted to the others, so that every row has one that has not seen it or
// any repeat of it.
class CrossValidatedModel {
 public:
  CrossValidatedModel(const std::vector<Feature>& features, const std::vector<double>& output,
                      std::vector<size_t> designs, Random& random)
      : features_(features), table_(features, random), designs_(std::move(designs)) {
    std::vector<std::vector<double>> residuals(kFolds, output);
    double least_error = INFINITY;
    size_t best_count = 0;
    for (size_t count = 1; count <= std::min(kMostTrees, best_count + kTreesOfPatience); ++count) {
      std::vector<double> misses(output.size());
      double error = 0;
      for (size_t fold = 0; fold < kFolds; ++fold) Grow(fold, residuals[fold], random);
      for (size_t row = 0; row < output.size(); ++row) {
        misses[row] = residuals[FoldOf(row)][row];
        error += misses[row] * misses[row] / output.size();
      }
      if (error > least_error - kLeastProgress) continue;
      least_error = error;
      best_count = count;
      misses_ = std::move(misses);
    }
    for (auto& trees : trees_) trees.erase(trees.begin() + best_count, trees.end());
    r_squared_ = 1 - least_error;
  }

  double r_squared() const { return r_squared_; }

  // How much the squared error grows when the feature is shuffled, or 0 if that may be chance.
  double GrowthOfError(size_t feature, Random& random) const {
    const std::vector<size_t> active = ActiveRows(feature);
    if (active.empty()) return 0;
    const Forests users = TreesThatUse(feature);
    const size_t repeats = std::max<size_t>(kShuffledRows / misses_.size(), 1);
    std::vector<double> growths(misses_.size());
    for (const size_t row : active) {
      const double before = Predict(users, row, feature, table_[row][feature]);
      for (size_t k = 0; k < repeats; ++k) {
        const uint8_t other = table_[active[random.Below(active.size())]][feature];
        const double miss = misses_[row] + before - Predict(users, row, feature, other);
        growths[row] += (miss * miss - misses_[row] * misses_[row]) / repeats;
      }
    }
    const double standard_error = std::sqrt(Variance(growths) / growths.size());
    return Mean(growths) > kLeastStandardErrors * standard_error ? Mean(growths) : 0;
  }

  void AddSlice(const ScaledOutput& output, double growth, Effect& effect) const {
    const size_t feature = effect.feature;
    std::vector<size_t> rows = ActiveRows(feature);
    const Forests users = TreesThatUse(feature);
    double base = 0;
    for (const size_t row : rows) base += (output.values()[row] - misses_[row]) / rows.size();
    rows.resize(std::min(rows.size(), kRowsInASlice));
    for (const size_t row : rows) {
      base -= Predict(users, row, feature, table_[row][feature]) / rows.size();
    }
    const std::vector<double>& ends = table_.ends(feature);
    const size_t count =
        table_.is_nominal(feature) ? ends.size() : std::min(ends.size(), kMostLevelsInASlice);
    std::vector<double> means;
    for (size_t k = 0; k < count; ++k) {
      const size_t bin = k * (ends.size() - 1) / (count - 1);
      double mean = base;
      for (const size_t row : rows) mean += Predict(users, row, feature, bin) / rows.size();
      effect.levels.push_back(ends[bin]);
      effect.outputs.push_back(output.Restore(mean));
      means.push_back(mean);
    }
    effect.alone = std::min(2 * Variance(means) / growth, 1.0);  // A shuffle counts it twice.
  }

 private:
  using Forests = std::array<std::vector<Tree>, kFolds>;

  size_t FoldOf(size_t row) const { return designs_[row] % kFolds; }

  void Grow(size_t fold, std::vector<double>& residuals, Random& random) {
    std::vector<uint32_t> rows;
    for (size_t row = 0; row < residuals.size(); ++row) {
      if (FoldOf(row) != fold && random.Chance(kRowsATree)) rows.push_back(row);
    }
    const Tree& tree = trees_[fold].emplace_back(table_, residuals, std::move(rows), random);
    for (size_t row = 0; row < residuals.size(); ++row) residuals[row] -= tree.Predict(table_[row]);
  }

  std::vector<size_t> ActiveRows(size_t feature) const {
    std::vector<size_t> rows;
    for (size_t row = 0; row < misses_.size(); ++row) {
      if (!std::isnan(features_[feature].values[row])) rows.push_back(row);
    }
    return rows;
  }

  Forests TreesThatUse(size_t feature) const {
    Forests users;
    for (size_t fold = 0; fold < kFolds; ++fold) {
      std::ranges::copy_if(trees_[fold], std::back_inserter(users[fold]),
                           [&](const Tree& tree) { return tree.Uses(feature); });
    }
    return users;
  }

  // For the row with one feature moved to another bin.
  double Predict(const Forests& forests, size_t row, size_t feature, uint8_t bin) const {
    std::vector<uint8_t> moved(table_[row].begin(), table_[row].end());
    moved[feature] = bin;
    double sum = 0;
    for (const Tree& tree : forests[FoldOf(row)]) sum += tree.Predict(moved);
    return sum;
  }

  const std::vector<Feature>& features_;
  const BinnedRows table_;
  const std::vector<size_t> designs_;
  Forests trees_;
  std::vector<double> misses_;  // Each row's output, less what its unseen model predicts.
  double r_squared_ = 0;
};

std::vector<double> AtRows(const std::vector<double>& values, const std::vector<size_t>& rows) {
  std::vector<double> chosen(rows.size());
  std::ranges::transform(rows, chosen.begin(), [&](size_t row) { return values[row]; });
  return chosen;
}

// In a random order. Half of a sample are the first rows, since a search looks widest at first.
std::vector<size_t> SampleRows(size_t count, Random& random) {
  std::vector<size_t> rows(count);
  std::iota(rows.begin(), rows.end(), 0);
  for (size_t k = kMostRows / 2; k < std::min(count, kMostRows); ++k) {
    std::swap(rows[k], rows[k + random.Below(count - k)]);
  }
  rows.resize(std::min(count, kMostRows));
  random.Shuffle(rows);
  return rows;
}

Importance Explain(const std::vector<Feature>& features, const std::vector<size_t>& designs,
                   const ScaledOutput& output, Random& random) {
  using enum Importance::Finding;
  const size_t design_count = std::ranges::max(designs) + 1;
  const CrossValidatedModel model(features, output.values(), designs, random);
  Importance found{kUnpredictable, designs.size(), output.scale(), model.r_squared()};
  if (model.r_squared() < std::max(kLeastRSquared, kLuckOfFewDesigns / design_count)) return found;
  std::vector<Effect> effects;
  double total = 0;
  for (size_t j = 0; j < features.size(); ++j) {
    total += effects.emplace_back(Effect{j, model.GrowthOfError(j, random)}).share;
  }
  if (total == 0) return found;
  std::ranges::stable_sort(effects, std::greater(), &Effect::share);
  for (size_t k = 0; k < effects.size() && effects[k].share > 0; ++k) {
    if (k < kMostSlices) model.AddSlice(output, effects[k].share, effects[k]);
    effects[k].share /= total;
  }
  found.finding = kExplained;
  found.effects = std::move(effects);
  return found;
}

}  // namespace

size_t DesignsNeeded(size_t feature_count) { return std::max(kFewestDesigns, feature_count); }

Importance MeasureImportance(const std::vector<Feature>& all_features,
                             const std::vector<double>& all_output) {
  using enum Importance::Finding;
  if (all_features.size() > kMostFeatures) return {kTooManyFeatures};
  Random random(1);
  const std::vector<size_t> rows = SampleRows(all_output.size(), random);
  std::vector<Feature> features;
  features.reserve(all_features.size());
  for (const Feature& one : all_features)
    features.push_back({AtRows(one.values, rows), one.is_nominal});
  const std::vector<size_t> designs = NumberDesigns(features, rows.size());
  const size_t design_count = designs.empty() ? 0 : std::ranges::max(designs) + 1;
  if (design_count < DesignsNeeded(features.size())) return {kTooFewDesigns, rows.size()};
  const std::vector<double> raw = AtRows(all_output, rows);
  if (std::ranges::min(raw) == std::ranges::max(raw)) return {kConstant, rows.size()};

  // Ranks may show an order where a few cliffs swamp the values themselves.
  Importance found = Explain(features, designs, ScaledOutput(raw, /*by_rank=*/false), random);
  if (found.finding == kExplained || found.scale == Importance::Scale::kRank) return found;
  Importance by_rank = Explain(features, designs, ScaledOutput(raw, /*by_rank=*/true), random);
  return by_rank.finding == kExplained ? by_rank : found;
}

}  // namespace physarum::core::explain
