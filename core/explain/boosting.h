#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "core/explain/feature.h"
#include "core/random.h"

// Gradient-boosted regression trees on binned features: Friedman, "Stochastic gradient boosting"
// (2002). Unlike a kernel model they need no scale, and take labels and cliffs as they come.
namespace physarum::core::explain {

// Rows in which each value is the number of its bin.
class BinnedRows {
 public:
  static constexpr size_t kMostBins = 64;

  // An inactive value is replaced by a random active one. It would otherwise stand in for the
  // variable that made it inactive, and take that one's credit.
  BinnedRows(const std::vector<Feature>& features, Random& random);

  size_t width() const { return ends_.size(); }
  std::span<const uint8_t> operator[](size_t row) const { return {&bins_[row * width()], width()}; }

  bool is_nominal(size_t feature) const { return is_nominal_[feature]; }
  const std::vector<double>& ends(size_t feature) const { return ends_[feature]; }  // Of its bins.

 private:
  std::vector<std::vector<double>> ends_;
  std::vector<bool> is_nominal_;
  std::vector<uint8_t> bins_;
};

class Tree {
 public:
  // Fits a small step towards the `residuals` of `rows`.
  Tree(const BinnedRows& table, std::span<const double> residuals, std::vector<uint32_t> rows,
       Random& random);

  double Predict(std::span<const uint8_t> row) const;
  bool Uses(size_t feature) const;

 private:
  static constexpr size_t kDepth = 4;
  static constexpr size_t kBranches = (1 << kDepth) - 1;

  struct Node {
    uint64_t left_bins = 0;  // A set. Empty for a leaf.
    uint32_t feature = 0;
    double value = 0;
  };

  // Node i has the children 2i + 1 and 2i + 2.
  std::array<Node, 2 * kBranches + 1> nodes_;
};

}  // namespace physarum::core::explain
