#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "server/problem/document.h"

// Reads a scalar of a problem file as the type that its field wants, whatever the locale.
namespace physarum::server {

absl::StatusOr<std::string> ReadText(const Node& node);
absl::StatusOr<bool> ReadFlag(const Node& node);
absl::StatusOr<double> ReadReal(const Node& node);

// Takes 1e6 and 5.0 too.
absl::StatusOr<int64_t> ReadInteger(const Node& node);
absl::StatusOr<uint64_t> ReadUnsigned(const Node& node);

// Whether it is a whole number written with no decimal point.
bool IsWrittenAsInteger(const Node& node);

}  // namespace physarum::server
