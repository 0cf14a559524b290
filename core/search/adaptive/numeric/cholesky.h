#pragma once

#include <cstddef>

#include "core/search/adaptive/numeric/lanes.h"

namespace physarum::core::adaptive {

// Solves small positive definite systems. A library would choose its blocking, and so its rounding,
// by the processor's caches; this gives the same bits everywhere.
//
// Matrices are square, by rows, and their size is a multiple of kLanes.
class Cholesky {
 public:
  // Fill its upper triangle before each Factor.
  Blocks& matrix() { return upper_; }

  // Returns false if the matrix is not positive definite.
  bool Factor(size_t size);

  // With the matrix as L L', these multiply `vector` by the inverse of L, and of L'.
  void SolveLower(double* vector) const;
  void SolveUpper(double* vector) const;

  // Multiplies kLanes vectors, stored by row and then lane, by the inverse of L. For each, gives
  // its product with `other`, and with itself.
  void Project(double* vectors, const double* other, double* products, double* squares) const;

  // Only the lower triangle is filled.
  Blocks Inverse() const;

 private:
  size_t size_ = 0;
  Blocks upper_;  // L', with zeros on the diagonal.
  Blocks inverse_diagonal_;
};

}  // namespace physarum::core::adaptive
