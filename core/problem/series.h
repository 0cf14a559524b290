#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/spec.h"

namespace physarum::core {

// The preferred numbers of IEC 60063 within the range, rising. Its bounds must be above 0.
absl::StatusOr<std::vector<Value>> PreferredNumbers(const SeriesRange& range);

}  // namespace physarum::core
