#pragma once

#include <cstddef>

#include "absl/types/span.h"
#include "core/search/adaptive/surrogate/neighbour_pool.h"

namespace physarum::core::adaptive {

// Sums over the coordinates for each pair of a neighbourhood's cells. Like every matrix here, each
// is square, has rows of the neighbourhood's stride, and is filled above the diagonal.
struct PairSums {
  Blocks squares;  // Of squared gaps, each times the coordinate's smooth weight.
  Blocks gaps;     // Of gaps, each times the coordinate's rough weight.
};

// The expected squared difference between an output's values at two distinct cells:
//
//   squares / (1 + squares) + linear * squares + gaps + noise
//
// The first term is a smooth surface, the second a plane, and the third a sum of one rough function
// of each coordinate. So it suits curved valleys, knapsacks and separate ridges alike.
struct Variogram {
  Blocks smooth;  // For each coordinate.
  Blocks rough;   // For each coordinate.
  double linear = 0;
  double noise = 0;
};

void MeasurePairs(const Variogram& variogram, const Neighbourhood& cells, PairSums& sums);

// The variogram from the anchor to each cell, and the covariances of the cells' differences from
// the anchor. The anchor's row, and those that only pad the stride, are the identity's.
void FindCovariances(const Variogram& variogram, const Neighbourhood& cells, const PairSums& sums,
                     Blocks& from_anchor, Blocks& covariances);

// The sum over the cells of each one's coefficient times its variogram to the changed anchor.
double WeighVariogram(const Variogram& variogram, const Neighbourhood& cells, const PairSums& sums,
                      absl::Span<const Change> changes, const Blocks& coefficients);

// The variogram from each cell to the changed anchor.
void FindVariogram(const Variogram& variogram, const Neighbourhood& cells, const PairSums& sums,
                   absl::Span<const Change> changes, Blocks& row);

// Given a function's slope in each pair's variogram, with zeros on and below the diagonal, returns
// its slope in the logarithm of each weight.
Variogram FindSlopes(const Variogram& variogram, const Neighbourhood& cells, const PairSums& sums,
                     const Blocks& pulls);

}  // namespace physarum::core::adaptive
