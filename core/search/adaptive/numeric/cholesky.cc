#include "core/search/adaptive/numeric/cholesky.h"

#include <algorithm>
#include <cmath>

#include "core/search/adaptive/numeric/vectorized.h"

namespace physarum::core::adaptive {
namespace {

// For each r < kRows and each column c in [first, last), adds to target[r][c] the sum over k in
// [0, depth) of sign * left[k][r] * right[k][c]. All have rows of `size`.
[[gnu::always_inline]] inline void AddProducts(const double* left, const double* right,
                                               size_t depth, size_t size, size_t first, size_t last,
                                               double sign, double* target) {
  for (size_t block = first; block < last; block += kLanes) {
    double sums[kRows][kLanes] = {};
    for (size_t k = 0; k < depth; ++k) {
      const double* factors = left + k * size;
      const double* row = right + k * size + block;
#pragma GCC unroll 4
      for (size_t r = 0; r < kRows; ++r) {
        const double factor = factors[r];
        ForLanes([&](size_t lane) { sums[r][lane] += factor * row[lane]; });
      }
    }
#pragma GCC unroll 4
    for (size_t r = 0; r < kRows; ++r) {
      ForLanes([&](size_t lane) { target[r * size + block + lane] += sign * sums[r][lane]; });
    }
  }
}

[[gnu::always_inline]] inline void Subtract(double factor, const double* source, size_t first,
                                            size_t last, double* target) {
  ForEach(first, last, [&](size_t i) { target[i] -= factor * source[i]; });
}

PHYSARUM_VECTORIZED bool FactorInPlace(double* upper, double* inverse_diagonal, size_t size) {
  for (size_t top = 0; top < size; top += kRows) {
    const size_t first = BlockOf(top);
    AddProducts(upper + top, upper, top, size, first, size, -1, upper + top * size);
    for (size_t i = top; i < top + kRows; ++i) {
      double* row = upper + i * size;
      for (size_t k = top; k < i; ++k) {
        Subtract(upper[k * size + i], upper + k * size, first, size, row);
      }
      if (!(row[i] > 0)) return false;
      const double scale = inverse_diagonal[i] = 1 / std::sqrt(row[i]);
      ForEach(first, size, [&](size_t j) { row[j] = j > i ? row[j] * scale : 0; });
    }
  }
  return true;
}

PHYSARUM_VECTORIZED void Forward(const double* upper, const double* inverse_diagonal, size_t size,
                                 double* vector) {
  for (size_t i = 0; i < size; ++i) {
    Subtract(vector[i] * inverse_diagonal[i], upper + i * size, BlockOf(i), size, vector);
  }
  ForEach(0, size, [&](size_t i) { vector[i] *= inverse_diagonal[i]; });
}

PHYSARUM_VECTORIZED void ForwardLanes(const double* upper, const double* inverse_diagonal,
                                      size_t size, double* vectors, const double* other,
                                      double* products, double* squares) {
  ForLanes([&](size_t lane) { products[lane] = squares[lane] = 0; });
  for (size_t top = 0; top < size; top += kRows) {
    double sums[kRows][kLanes] = {};
    for (size_t k = 0; k < top; ++k) {
#pragma GCC unroll 4
      for (size_t r = 0; r < kRows; ++r) {
        const double factor = upper[k * size + top + r];
        ForLanes([&](size_t lane) { sums[r][lane] += factor * vectors[k * kLanes + lane]; });
      }
    }
#pragma GCC unroll 4
    for (size_t r = 0; r < kRows; ++r) {
      const size_t i = top + r;
      for (size_t k = top; k < i; ++k) {
        const double factor = upper[k * size + i];
        ForLanes([&](size_t lane) { sums[r][lane] += factor * vectors[k * kLanes + lane]; });
      }
      const double scale = inverse_diagonal[i];
      const double weight = other[i];
      ForLanes([&](size_t lane) {
        const double value = (vectors[i * kLanes + lane] - sums[r][lane]) * scale;
        vectors[i * kLanes + lane] = value;
        products[lane] += weight * value;
        squares[lane] += value * value;
      });
    }
  }
}

PHYSARUM_VECTORIZED void Backward(const double* upper, const double* inverse_diagonal, size_t size,
                                  double* vector) {
  for (size_t i = size; i-- > 0;) {
    const size_t first = BlockOf(i);
    const double* row = upper + i * size + first;
    vector[i] -= Sum(size - first, [&](size_t j) { return row[j] * vector[first + j]; });
    vector[i] *= inverse_diagonal[i];
  }
}

// `lower` and `inverse` start as zeros. `lower` becomes the inverse of L.
PHYSARUM_VECTORIZED void Invert(const double* upper, const double* inverse_diagonal, size_t size,
                                double* lower, double* inverse) {
  for (size_t top = 0; top < size; top += kRows) {
    const size_t last = BlockOf(top) + kLanes;
    for (size_t block = 0; block < top; block += kLanes) {
      AddProducts(upper + block * size + top, lower + block * size, top - block, size, block,
                  block + kLanes, -1, lower + top * size);
    }
    for (size_t i = top; i < top + kRows; ++i) {
      double* row = lower + i * size;
      row[i] = 1;
      for (size_t k = top; k < i; ++k)
        Subtract(upper[k * size + i], lower + k * size, 0, last, row);
      ForEach(0, last, [&](size_t j) { row[j] *= inverse_diagonal[i]; });
    }
  }
  for (size_t top = 0; top < size; top += kRows) {
    const double* rest = lower + top * size;
    AddProducts(rest + top, rest, size - top, size, 0, BlockOf(top) + kLanes, 1,
                inverse + top * size);
  }
}

}  // namespace

bool Cholesky::Factor(size_t size) {
  size_ = size;
  inverse_diagonal_.resize(size);
  return FactorInPlace(upper_.data(), inverse_diagonal_.data(), size);
}

void Cholesky::SolveLower(double* vector) const {
  Forward(upper_.data(), inverse_diagonal_.data(), size_, vector);
}

void Cholesky::SolveUpper(double* vector) const {
  Backward(upper_.data(), inverse_diagonal_.data(), size_, vector);
}

void Cholesky::Project(double* vectors, const double* other, double* products,
                       double* squares) const {
  ForwardLanes(upper_.data(), inverse_diagonal_.data(), size_, vectors, other, products, squares);
}

Blocks Cholesky::Inverse() const {
  Blocks lower(size_ * size_);
  Blocks inverse(size_ * size_);
  Invert(upper_.data(), inverse_diagonal_.data(), size_, lower.data(), inverse.data());
  return inverse;
}

}  // namespace physarum::core::adaptive
