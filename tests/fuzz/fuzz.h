#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "common/status.h"
#include "common/text.h"

namespace physarum {

inline std::string_view AsText(const uint8_t* bytes, size_t size) {
  return {reinterpret_cast<const char*>(bytes), size};
}

// Removes it from the text, with its end.
inline std::string TakeLine(std::string_view& text) {
  std::string line(text.substr(0, text.find('\n')));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

inline void Require(bool condition) {
  if (!condition) std::abort();
}

inline bool IsUtf8(std::string_view text) { return ValidUtf8Prefix(text) == text.size(); }

// Whatever the input, a refusal blames it and says why.
inline void RequireClearRefusal(const absl::Status& status) {
  Require(absl::IsInvalidArgument(status) && !status.message().empty());
}

}  // namespace physarum
