#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace physarum::core {

struct Token {
  enum class Kind { kNumber, kName, kLabel, kSymbol, kEnd };

  Kind kind = Kind::kEnd;
  std::string text;  // A label has lost its quotes; `**`, `and` and `or` are `^`, `&&` and `||`.
  double number = 0;
  size_t column = 0;  // From 1.

  bool Is(std::string_view symbol) const { return kind == Kind::kSymbol && text == symbol; }
};

// The last token is always kEnd. What is not in the language, such as assignment, stops here.
absl::StatusOr<std::vector<Token>> Tokenize(std::string_view formula);

absl::Status Unexpected(const Token& token);

}  // namespace physarum::core
