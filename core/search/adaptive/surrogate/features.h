#pragma once

#include <cstddef>
#include <vector>

#include "core/search/adaptive/numeric/lanes.h"
#include "core/search/space/variables.h"

namespace physarum::core::adaptive {

// Cells as columns of numbers, for vector loops to scan.
struct FeatureTable {
  const double* column(size_t feature) const { return &numbers[feature * stride]; }

  size_t size = 0;    // Of cells.
  size_t stride = 0;  // The size, rounded up to whole vectors.
  Blocks numbers;     // By feature, then cell.
};

// What a global model reads of a cell. An ordered variable is its place, from 0 to 1. A choice is a
// flag for each label, so that the model can learn which labels are alike and which stand apart.
class Features {
 public:
  struct Feature {
    size_t variable = 0;  // Counts only those that have features.
    bool is_flag = false;
    bool has_middle = false;  // Whether it is ordered, with values between its ends.
  };

  // The variables must outlive it, and have no permutation.
  explicit Features(const Variables& variables);

  size_t size() const { return features_.size(); }
  size_t variable_count() const { return sources_.size(); }
  const Feature& operator[](size_t feature) const { return features_[feature]; }

  void Tabulate(absl::Span<const CellView> cells, FeatureTable& table) const;

 private:
  struct Source {
    const Variable* variable;
    size_t flag_count;  // 0 if its place is its one feature.
  };

  std::vector<Source> sources_;
  std::vector<Feature> features_;
};

}  // namespace physarum::core::adaptive
