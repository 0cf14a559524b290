#pragma once

#include <string_view>

#include "absl/status/statusor.h"

namespace physarum::cli {

// A regex, over bytes, for what starts as a number, with all that clings to it. It also takes what
// a simulator prints when it has none, so that an earlier value cannot pass for the last.
inline constexpr char kPrintedNumberPattern[] =
    R"([+-]?(?:\.?\d[\w.\x80-\xff]*(?:[+-]\d+[\w.]*)?(?:,[+-]?\d[\w.]*)?|(?i:nan|inf|infinity)\b)|\*{3,})";

// A number as C or Fortran prints it, which may be NaN or infinite. A unit may follow, and is
// ignored. What can be read two ways, such as 1,5 or 4.7k, is refused.
absl::StatusOr<double> ReadPrintedNumber(std::string_view text);

}  // namespace physarum::cli
