#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// The wrapper around utf8proc. Nothing here looks at the locale.
namespace physarum {

// In normal form C, where é is one character however it was typed. Invalid UTF-8 stays as it is.
std::string ComposeAccents(std::string_view text);

// The same, and without differences of letter case.
std::string FoldCase(std::string_view text);

// Removes the first character of `text`, and returns how many columns of a terminal it takes.
size_t TakeCharacter(std::string_view& text);

}  // namespace physarum
