#include "core/search/sampling.h"

#include <numeric>

namespace physarum::core {

std::vector<Cell> MonteCarloSample(const Grid& grid, size_t count, Random& random) {
  std::vector<Cell> cells(count, Cell(grid.size()));
  for (Cell& cell : cells) {
    for (size_t axis = 0; axis < grid.size(); ++axis) cell[axis] = random.Below(grid[axis].levels);
  }
  return cells;
}

std::vector<Cell> LatinHypercubeSample(const Grid& grid, size_t count, Random& random) {
  std::vector<Cell> cells(count, Cell(grid.size()));
  std::vector<size_t> bands(count);
  std::iota(bands.begin(), bands.end(), 0);
  for (size_t axis = 0; axis < grid.size(); ++axis) {
    random.Shuffle(bands);
    const int64_t levels = grid[axis].levels;
    for (size_t i = 0; i < count; ++i) {
      const __int128_t band_start = static_cast<__int128_t>(bands[i]) * levels;
      cells[i][axis] = static_cast<int64_t>((band_start + random.Below(levels)) / count);
    }
  }
  return cells;
}

}  // namespace physarum::core
