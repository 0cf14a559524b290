#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace physarum {

// The length of the longest prefix that is well-formed UTF-8.
size_t ValidUtf8Prefix(std::string_view text);

// Valid UTF-8 of at most about `max_bytes`: stray bytes become '?', and a cut is marked by "...".
std::string Abridge(std::string_view text, size_t max_bytes);

// Users' text, shortened and in quotes, for an error message.
std::string Quote(std::string_view text);

// "; did you mean 'x'?" for the known name nearest to `word`, or "" if none is near.
std::string Suggest(std::string_view word, const std::vector<std::string>& known);

// "a, b, c", cut short when there are many.
std::string ListOf(const std::vector<std::string>& words);

// The shortest text that reads back as the same number, whatever the locale.
std::string FormatNumber(double number);

}  // namespace physarum
