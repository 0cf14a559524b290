#pragma once

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"

namespace physarum {

// The bytes of a file, or of standard input for "-". Errors are INVALID_ARGUMENT and name the path.
absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes);

}  // namespace physarum
