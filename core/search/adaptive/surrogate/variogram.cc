#include "core/search/adaptive/surrogate/variogram.h"

#include <algorithm>
#include <cmath>

#include "core/search/adaptive/numeric/vectorized.h"

namespace physarum::core::adaptive {
namespace {

[[gnu::always_inline]] inline double Gap(double a, double b) {
  const double gap = std::abs(a - b);
  return gap < 1 ? gap : 1;
}

// Holds copies of the weights, which the compiler can then keep in registers.
auto FormulaOf(const Variogram& variogram) {
  return [linear = variogram.linear, noise = variogram.noise](double squares, double gaps) {
    return squares / (1 + squares) + linear * squares + gaps + noise;
  };
}

PHYSARUM_VECTORIZED void SumPairs(const Variogram& variogram, const Neighbourhood& cells,
                                  double* squares, double* gaps) {
  const size_t stride = cells.stride;
  for (size_t top = 0; top < stride; top += kRows) {
    for (size_t block = BlockOf(top); block < stride; block += kLanes) {
      double square_sums[kRows][kLanes] = {};
      double gap_sums[kRows][kLanes] = {};
      for (const size_t coordinate : cells.varied_coordinates) {
        const double* column = cells.column(coordinate);
        const double smooth = variogram.smooth[coordinate];
        const double rough = variogram.rough[coordinate];
#pragma GCC unroll 4
        for (size_t r = 0; r < kRows; ++r) {
          const double place = column[top + r];
          ForLanes([&](size_t lane) {
            const double gap = Gap(place, column[block + lane]);
            gap_sums[r][lane] += rough * gap;
            square_sums[r][lane] += smooth * gap * gap;
          });
        }
      }
#pragma GCC unroll 4
      for (size_t r = 0; r < kRows; ++r) {
        ForLanes([&](size_t lane) {
          squares[(top + r) * stride + block + lane] = square_sums[r][lane];
          gaps[(top + r) * stride + block + lane] = gap_sums[r][lane];
        });
      }
    }
  }
}

PHYSARUM_VECTORIZED void Covariances(const Variogram& variogram, const Neighbourhood& cells,
                                     const double* squares, const double* gaps, double* from_anchor,
                                     double* matrix) {
  const auto formula = FormulaOf(variogram);
  const size_t size = cells.size();
  const size_t stride = cells.stride;
  ForEach(0, stride, [&](size_t j) { from_anchor[j] = formula(squares[j], gaps[j]); });
  from_anchor[0] = 0;
  for (size_t i = 0; i < stride; ++i) {
    double* row = matrix + i * stride;
    if (i == 0 || i >= size) {
      std::fill(row + BlockOf(i), row + stride, 0);
      row[i] = 1;
      continue;
    }
    const double own = from_anchor[i];
    ForEach(BlockOf(i), stride, [&](size_t j) {
      row[j] = own + from_anchor[j] - formula(squares[i * stride + j], gaps[i * stride + j]);
    });
    std::fill(row + size, row + stride, 0);
    row[i] = 2 * own;
  }
}

// Calls take(block, lane, value) with the variogram from each cell to the changed anchor. It starts
// from the anchor's sums, so the cost is in the coordinates changed and not in all of them.
template <typename Take>
[[gnu::always_inline]] inline void Reckon(const Variogram& variogram, const Neighbourhood& cells,
                                          const PairSums& sums, absl::Span<const Change> changes,
                                          Take take) {
  const double* anchor_squares = sums.squares.data();
  const double* anchor_gaps = sums.gaps.data();
  const auto formula = FormulaOf(variogram);
  for (size_t block = 0; block < cells.stride; block += kLanes) {
    double squares[kLanes];
    double gaps[kLanes];
    ForLanes([&](size_t lane) {
      squares[lane] = anchor_squares[block + lane];
      gaps[lane] = anchor_gaps[block + lane];
    });
    for (const Change& change : changes) {
      const double* column = cells.column(change.coordinate);
      const double smooth = variogram.smooth[change.coordinate];
      const double rough = variogram.rough[change.coordinate];
      const double old_place = column[0];
      const double new_place = change.place;
      ForLanes([&](size_t lane) {
        const double before = Gap(old_place, column[block + lane]);
        const double after = Gap(new_place, column[block + lane]);
        gaps[lane] += rough * (after - before);
        squares[lane] += smooth * (after - before) * (after + before);
      });
    }
    ForLanes([&](size_t lane) { take(block, lane, formula(squares[lane], gaps[lane])); });
  }
}

PHYSARUM_VECTORIZED double WeighedSum(const Variogram& variogram, const Neighbourhood& cells,
                                      const PairSums& sums, absl::Span<const Change> changes,
                                      const double* coefficients) {
  double totals[kLanes] = {};
  Reckon(variogram, cells, sums, changes, [&](size_t block, size_t lane, double value) {
    totals[lane] += coefficients[block + lane] * value;
  });
  return Total(totals);
}

PHYSARUM_VECTORIZED void FillRow(const Variogram& variogram, const Neighbourhood& cells,
                                 const PairSums& sums, absl::Span<const Change> changes,
                                 double* row) {
  Reckon(variogram, cells, sums, changes,
         [&](size_t block, size_t lane, double value) { row[block + lane] = value; });
}

PHYSARUM_VECTORIZED void Slopes(const Variogram& variogram, const Neighbourhood& cells,
                                const double* squares, const double* pulls, double* square_pulls,
                                Variogram& slopes) {
  const size_t stride = cells.stride;
  const double linear = variogram.linear;
  double linear_sums[kLanes] = {};
  double noise_sums[kLanes] = {};
  for (size_t i = 0; i < cells.size(); ++i) {
    for (size_t block = BlockOf(i); block < stride; block += kLanes) {
      ForLanes([&](size_t lane) {
        const size_t pair = i * stride + block + lane;
        square_pulls[pair] =
            pulls[pair] * (linear + 1 / ((1 + squares[pair]) * (1 + squares[pair])));
        linear_sums[lane] += pulls[pair] * squares[pair];
        noise_sums[lane] += pulls[pair];
      });
    }
  }
  slopes.linear = linear * Total(linear_sums);
  slopes.noise = variogram.noise * Total(noise_sums);
  for (const size_t coordinate : cells.varied_coordinates) {
    const double* column = cells.column(coordinate);
    double smooth_sums[kLanes] = {};
    double rough_sums[kLanes] = {};
    for (size_t i = 0; i < cells.size(); ++i) {
      const double place = column[i];
      for (size_t block = BlockOf(i); block < stride; block += kLanes) {
        ForLanes([&](size_t lane) {
          const size_t pair = i * stride + block + lane;
          const double gap = Gap(place, column[block + lane]);
          smooth_sums[lane] += gap * gap * square_pulls[pair];
          rough_sums[lane] += gap * pulls[pair];
        });
      }
    }
    slopes.smooth[coordinate] = variogram.smooth[coordinate] * Total(smooth_sums);
    slopes.rough[coordinate] = variogram.rough[coordinate] * Total(rough_sums);
  }
}

}  // namespace

void MeasurePairs(const Variogram& variogram, const Neighbourhood& cells, PairSums& sums) {
  sums.squares.resize(cells.stride * cells.stride);
  sums.gaps.resize(cells.stride * cells.stride);
  SumPairs(variogram, cells, sums.squares.data(), sums.gaps.data());
}

void FindCovariances(const Variogram& variogram, const Neighbourhood& cells, const PairSums& sums,
                     Blocks& from_anchor, Blocks& covariances) {
  from_anchor.resize(cells.stride);
  covariances.resize(cells.stride * cells.stride);
  Covariances(variogram, cells, sums.squares.data(), sums.gaps.data(), from_anchor.data(),
              covariances.data());
}

double WeighVariogram(const Variogram& variogram, const Neighbourhood& cells, const PairSums& sums,
                      absl::Span<const Change> changes, const Blocks& coefficients) {
  return WeighedSum(variogram, cells, sums, changes, coefficients.data());
}

void FindVariogram(const Variogram& variogram, const Neighbourhood& cells, const PairSums& sums,
                   absl::Span<const Change> changes, Blocks& row) {
  row.resize(cells.stride);
  FillRow(variogram, cells, sums, changes, row.data());
}

Variogram FindSlopes(const Variogram& variogram, const Neighbourhood& cells, const PairSums& sums,
                     const Blocks& pulls) {
  const Blocks zeros(variogram.smooth.size());
  Variogram slopes{.smooth = zeros, .rough = zeros};
  Blocks square_pulls(pulls.size());
  Slopes(variogram, cells, sums.squares.data(), pulls.data(), square_pulls.data(), slopes);
  return slopes;
}

}  // namespace physarum::core::adaptive
