#pragma once

#include <string>
#include <string_view>

#include "absl/strings/str_replace.h"

namespace physarum {

// Whether a spreadsheet would run the text, once any leading apostrophes were gone. A plain signed
// number, or a sign alone, is harmless.
inline bool LooksLikeAFormula(std::string_view text) {
  const size_t start = text.find_first_not_of("' ");
  if (start == std::string_view::npos) return false;
  if (text[start] == '+' || text[start] == '-') {
    return text.find_first_not_of("0123456789.", start + 1) != std::string_view::npos;
  }
  return std::string_view("=@\t\r").find(text[start]) != std::string_view::npos;
}

// A leading apostrophe makes a spreadsheet take the cell as text.
inline std::string MakeInert(const std::string& text) {
  return LooksLikeAFormula(text) ? "'" + text : text;
}

// Gives every label back as it was before MakeInert.
inline std::string UndoInert(const std::string& text) {
  return text.starts_with('\'') && LooksLikeAFormula(text) ? text.substr(1) : text;
}

// A field of a CSV file. The quotes also keep empty labels and edge spaces from looking like stray
// ones.
inline std::string CsvText(const std::string& text) {
  const std::string inert = MakeInert(text);
  const bool is_plain = !inert.empty() && inert.find_first_of(",;\"\t\r\n") == std::string::npos &&
                        inert.front() != ' ' && inert.back() != ' ';
  return is_plain ? inert : "\"" + absl::StrReplaceAll(inert, {{"\"", "\"\""}}) + "\"";
}

}  // namespace physarum
