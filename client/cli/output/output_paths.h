#pragma once

#include <filesystem>
#include <string>

#include "client/cli/arguments.h"

namespace physarum::cli {

// Before any work is done, finds a path that cannot be written, that would overwrite an input, or
// whose name promises another format.
absl::Status CheckOutputPaths(const Arguments& arguments);

bool IsStandardOutput(const std::string& path);

// Absolute, and with its links followed.
std::filesystem::path Resolve(const std::string& path);

// With the cause that is in errno.
absl::Status CannotWrite(const std::string& path);

}  // namespace physarum::cli
