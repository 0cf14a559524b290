#pragma once

#include <cmath>
#include <cstddef>
#include <string>

#include "physarum/v1/problem.pb.h"

// The limits on an evaluation's extra outputs, which job.proto states. For targets that link the
// API.
namespace physarum {

inline constexpr size_t kMostExtras = 100;
inline constexpr size_t kLongestExtraName = 200;
inline constexpr size_t kLongestExtraText = 4'000;
inline constexpr size_t kMostBytesOfExtras = 16'000;

inline size_t ExtraBytes(const std::string& name, const v1::Value& value) {
  return name.size() + (value.has_label() ? value.label().size() : sizeof(double));
}

inline bool CanBeAnExtra(const std::string& name, const v1::Value& value) {
  return !name.empty() && name.size() <= kLongestExtraName &&
         value.kind_case() != v1::Value::KIND_NOT_SET && std::isfinite(value.real()) &&
         value.label().size() <= kLongestExtraText;
}

}  // namespace physarum
