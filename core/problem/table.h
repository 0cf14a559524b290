#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/spec.h"

namespace physarum::core {

struct Dimension {
  size_t size = 0;
  std::vector<std::string> labels;  // Sorted. Empty if entries are counted, from 1.

  bool operator==(const Dimension&) const = default;
};

// An entry of `data`, flattened in row-major order. A number has no dimensions.
struct Table {
  std::vector<Dimension> dimensions;
  std::vector<double> numbers;
};

// Fails unless `data` is finite and rectangular.
absl::StatusOr<Table> Flatten(const Data& data, const std::string& field);

}  // namespace physarum::core
