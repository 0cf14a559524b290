#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/cord.h"
#include "common/status.h"

// Errors that name the field at fault, such as "variables[2].step", so that the reader of a
// problem file can add its line.
namespace physarum::core {

inline constexpr char kFieldPayload[] = "physarum/field";

// Empty if the error names no field.
inline std::string FieldOf(const absl::Status& status) {
  return std::string(status.GetPayload(kFieldPayload).value_or(absl::Cord()));
}

// Blames `field` for `status`, unless that is OK or already blames another.
inline absl::Status Blame(std::string_view field, const absl::Status& status) {
  if (status.ok() || !FieldOf(status).empty()) return status;
  absl::Status blamed = Invalid("{}: {}", field, MessageOf(status));
  blamed.SetPayload(kFieldPayload, absl::Cord(absl::string_view(field.data(), field.size())));
  return blamed;
}

template <typename... Args>
absl::Status InvalidField(std::string_view field, fmt::format_string<Args...> format,
                          Args&&... args) {
  return Blame(field, Invalid(format, std::forward<Args>(args)...));
}

}  // namespace physarum::core
