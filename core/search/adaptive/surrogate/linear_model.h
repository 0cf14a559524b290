#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/search/strategy.h"

namespace physarum::core::adaptive {

// Notices a linear problem, such as a knapsack or an assignment, and recovers its coefficients:
// every output is a sum of one term for each variable, proportional to it or looked up by choice.
// That takes about one evaluation for each coefficient. The first cell that disagrees ends it.
class LinearModel {
 public:
  // `knowledge` must outlive it.
  explicit LinearModel(const Knowledge& knowledge);

  // The cell must have all its numbers.
  void Learn(CellId id);

  // Whether it has predicted the last several cells exactly.
  bool holds() const;

  // Adds to `outputs`, objectives and then excesses, the effect of a change on one axis.
  void AddChange(size_t axis, int64_t from, int64_t to, absl::Span<double> outputs) const;

 private:
  void Difference(CellView cell);
  void Refute();

  const SearchSpace& space_;
  const Variables& variables_;
  const SpatialMemory& memory_;
  const size_t output_count_;
  std::vector<size_t> first_terms_;  // An ordered axis has one term; others, one for each choice.
  size_t term_count_ = 0;

  bool refuted_ = false;
  size_t confirmations_ = 0;  // In a row.
  CellId origin_ = kNoCell;
  std::vector<double> coefficients_;        // By term, then output.
  std::vector<double> ranges_;              // For each output, the greatest change from the origin.
  std::vector<std::vector<double>> basis_;  // Orthonormal; spans the differences seen so far.
  std::vector<double> difference_;          // Scratch space.
};

}  // namespace physarum::core::adaptive
