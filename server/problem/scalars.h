#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "google/protobuf/descriptor.h"
#include "server/problem/document.h"

// Reads a scalar of a problem file as the type that its field wants, whatever the locale.
namespace physarum::server {

// These refuse text from which YAML may have taken a part for a sign of its own.
absl::StatusOr<std::string> ReadText(const Node& node);
absl::StatusOr<std::string> ReadFormula(const Node& node);

absl::StatusOr<bool> ReadFlag(const Node& node);
absl::StatusOr<double> ReadReal(const Node& node);

// Takes 1e6 and 5.0 too.
absl::StatusOr<int64_t> ReadInteger(const Node& node);
absl::StatusOr<int32_t> ReadSmallInteger(const Node& node);
absl::StatusOr<uint64_t> ReadUnsigned(const Node& node);

// `minimize` stands for GOAL_MINIMIZE.
absl::StatusOr<int> ReadEnum(const Node& node, const google::protobuf::EnumDescriptor& descriptor);

// Whether it is a whole number written with no decimal point.
bool IsWrittenAsInteger(const Node& node);

}  // namespace physarum::server
