#pragma once

#include <optional>
#include <string>
#include <string_view>

// Numbers as people and spreadsheets write them. Nothing here looks at the locale.
namespace physarum {

enum class DecimalMark { kPoint, kComma };

// "-1234.5" for such as "−1 234,5", or nothing if it is no number under that mark. The other mark,
// a space or an apostrophe may part thousands. Infinity is "inf" or "-inf".
std::optional<std::string> PlainNumeral(std::string_view text, DecimalMark mark);

// Which marks have been seen in numbers that can be read only one way.
struct MarkEvidence {
  void Observe(std::string_view text);

  // Nothing if it has seen neither, or both.
  std::optional<DecimalMark> verdict() const;

  bool point = false;
  bool comma = false;
};

}  // namespace physarum
