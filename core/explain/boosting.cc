#include "core/explain/boosting.h"

#include <algorithm>
#include <cmath>

#include "core/explain/statistics.h"

namespace physarum::core::explain {
namespace {

constexpr double kLearningRate = 0.1;
constexpr double kFewestRowsInALeaf = 2;
constexpr double kPriorRows = 1;  // Shrinks a small leaf towards no change.

struct Tally {
  double sum = 0;
  double count = 0;

  double mean() const { return sum / (count + kPriorRows); }
  double score() const { return sum * mean(); }
};

using Histogram = std::array<Tally, BinnedRows::kMostBins>;

struct Split {
  double score = 0;
  uint64_t left_bins = 0;
  uint32_t feature = 0;
};

void Improve(Split& best, const BinnedRows& table, uint32_t feature, const Histogram& histogram,
             Tally whole, Random& random) {
  std::array<uint8_t, BinnedRows::kMostBins> filled{};
  size_t count = 0;
  for (size_t bin = 0; bin < table.ends(feature).size(); ++bin) {
    if (histogram[bin].count > 0) filled[count++] = bin;
  }
  const bool is_nominal = table.is_nominal(feature);
  if (is_nominal) {
    std::ranges::stable_sort(std::span(filled).first(count), {},
                             [&](uint8_t bin) { return histogram[bin].mean(); });
  }
  Tally left;
  uint64_t labels = 0;
  for (size_t k = 0; k + 1 < count; ++k) {
    left.sum += histogram[filled[k]].sum;
    left.count += histogram[filled[k]].count;
    labels |= uint64_t{1} << filled[k];
    const Tally right{whole.sum - left.sum, whole.count - left.count};
    if (std::min(left.count, right.count) < kFewestRowsInALeaf) continue;
    const double score = left.score() + right.score();
    if (score <= best.score) continue;
    // Anywhere in the gap between two bins, so that many trees together interpolate across it.
    const auto below_the_gap = [&] {
      return (uint64_t{2} << (filled[k] + random.Below(filled[k + 1] - filled[k]))) - 1;
    };
    best = {score, is_nominal ? labels : below_the_gap(), feature};
  }
}

}  // namespace

BinnedRows::BinnedRows(const std::vector<Feature>& features, Random& random)
    : bins_(features.size() * features[0].values.size()) {
  for (size_t j = 0; j < features.size(); ++j) {
    const std::vector<double> active = SortedActive(features[j].values);
    const std::vector<double>& ends = ends_.emplace_back(Quantiles(active, kMostBins));
    is_nominal_.push_back(features[j].is_nominal);
    for (size_t row = 0; row < features[j].values.size() && !active.empty(); ++row) {
      double value = features[j].values[row];
      if (std::isnan(value)) value = active[random.Below(active.size())];
      bins_[row * features.size() + j] = std::ranges::lower_bound(ends, value) - ends.begin();
    }
  }
}

Tree::Tree(const BinnedRows& table, std::span<const double> residuals, std::vector<uint32_t> rows,
           Random& random) {
  std::array<std::span<uint32_t>, 2 * kBranches + 1> members = {rows};
  std::vector<Histogram> histograms(table.width());
  for (size_t i = 0; i < nodes_.size(); ++i) {
    Tally whole{.count = static_cast<double>(members[i].size())};
    for (const uint32_t row : members[i]) whole.sum += residuals[row];
    nodes_[i].value = kLearningRate * whole.mean();
    if (i >= kBranches || whole.count < 2 * kFewestRowsInALeaf) continue;

    std::ranges::fill(histograms, Histogram{});
    for (const uint32_t row : members[i]) {
      const std::span<const uint8_t> bins = table[row];
      for (size_t j = 0; j < bins.size(); ++j) {
        histograms[j][bins[j]].sum += residuals[row];
        ++histograms[j][bins[j]].count;
      }
    }
    Split best{whole.score()};
    const size_t first = random.Below(table.width());  // So that ties favour no feature.
    for (size_t k = 0; k < table.width(); ++k) {
      const size_t j = (first + k) % table.width();
      Improve(best, table, j, histograms[j], whole, random);
    }
    if (best.left_bins == 0) continue;
    nodes_[i].left_bins = best.left_bins;
    nodes_[i].feature = best.feature;
    const auto right = std::ranges::partition(members[i], [&](uint32_t row) {
      return (best.left_bins >> table[row][best.feature] & 1) != 0;
    });
    members[2 * i + 1] = members[i].first(members[i].size() - right.size());
    members[2 * i + 2] = members[i].last(right.size());
  }
}

double Tree::Predict(std::span<const uint8_t> row) const {
  size_t i = 0;
  while (nodes_[i].left_bins != 0)
    i = 2 * i + 2 - (nodes_[i].left_bins >> row[nodes_[i].feature] & 1);
  return nodes_[i].value;
}

bool Tree::Uses(size_t feature) const {
  return std::ranges::any_of(
      nodes_, [&](const Node& node) { return node.left_bins != 0 && node.feature == feature; });
}

}  // namespace physarum::core::explain
