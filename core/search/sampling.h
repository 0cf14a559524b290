#pragma once

#include <cstddef>
#include <vector>

#include "core/problem/grid.h"
#include "core/random.h"

// Either may draw a cell more than once.
namespace physarum::core {

std::vector<Cell> MonteCarloSample(const Grid& grid, size_t count, Random& random);

// Cuts every axis into `count` equal bands, and puts one cell in each.
std::vector<Cell> LatinHypercubeSample(const Grid& grid, size_t count, Random& random);

}  // namespace physarum::core
