#pragma once

#include <cstddef>
#include <cstdint>

#include "core/pareto/dominance.h"

// Compares one point with many, using the widest vectors that the processor has. `columns` holds
// kScanWidth values for each objective in turn. Bit i of the answer is about the i-th of the first
// `count` points there.
namespace physarum::core {

inline constexpr size_t kScanWidth = 32;

uint32_t ScanNowhereWorse(const double* columns, size_t count, Point point);
uint32_t ScanNowhereBetter(const double* columns, size_t count, Point point);

}  // namespace physarum::core
