#pragma once

#include <charconv>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace physarum {

// The length of the longest prefix that is well-formed UTF-8.
size_t ValidUtf8Prefix(std::string_view text);

// Valid UTF-8 of at most about `max_bytes`: stray bytes become '?', and a cut is marked by "...".
std::string Abridge(std::string_view text, size_t max_bytes);

// The same, at any length.
inline std::string AsUtf8(std::string_view text) { return Abridge(text, text.size()); }

// Users' text, shortened, Printable and in quotes, for an error message.
std::string Quote(std::string_view text);

// "; did you mean 'x'?" for the known name nearest to `word`, or "" if none is near.
std::string Suggest(std::string_view word, const std::vector<std::string>& known);

// "a, b, c", cut short when there are many.
std::string ListOf(const std::vector<std::string>& words);

// With control characters spelt out as \xNN, so that a terminal shows them and does not obey them.
std::string Printable(std::string_view text, bool keep_newlines = false);

// `text`, which must be UTF-8, as a JSON string.
std::string JsonString(std::string_view text);

// The shortest text that reads back as the same number, whatever the locale.
std::string FormatNumber(double number);

// The number that all of `text` spells, whatever the locale: in decimal, with no spaces, and within
// the type's range. It may start with either sign.
template <typename Number>
std::optional<Number> ParseNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

}  // namespace physarum
