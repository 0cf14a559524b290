#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace physarum {

// A file's bytes as UTF-8 with no byte-order mark. UTF-16 and UTF-32 are known by their mark or
// their zero bytes, and what is not valid UTF-8 is taken for Windows-1252.
absl::StatusOr<std::string> DecodeText(std::string_view bytes);

}  // namespace physarum
