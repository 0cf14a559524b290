#pragma once

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/problem.h"

namespace physarum::core {

// The `when` of each of the spec's variables, or null where it has none. Fails if they go in a
// circle. The problem needs its variables, outputs and tables, and must outlive any call of them.
absl::StatusOr<std::vector<std::shared_ptr<const Condition>>> CompileConditions(
    const Problem& problem);

}  // namespace physarum::core
