#include "common/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"

namespace physarum {
namespace {

// The length of the character that starts `text`, or 0 if it is malformed.
size_t CharacterLength(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  uint32_t code = lead & (0xFF >> (length + 1));
  for (size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3F);
  }
  const bool overlong = code < (length == 2 ? 0x80U : length == 3 ? 0x800U : 0x10000U);
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return overlong || surrogate || code > 0x10FFFF ? 0 : length;
}

size_t EditDistanceIgnoringCase(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const bool same = absl::ascii_tolower(letter) == absl::ascii_tolower(b[j - 1]);
      const size_t distance = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = row[j];
      row[j] = distance;
    }
  }
  return row.back();
}

// As max_evals is of max_evaluations.
bool IsAbbreviation(std::string_view word, std::string_view name) {
  if (!name.starts_with(word.substr(0, 3))) return false;
  for (const char letter : name) {
    if (word.starts_with(letter)) word.remove_prefix(1);
  }
  return word.empty();
}

// Copies `text`, with each C0 or C1 control character replaced by what `spell` makes of its code.
template <typename Spell>
std::string ReplaceControls(std::string_view text, Spell spell) {
  std::string result;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<uint8_t>(text[i]);
    if (byte == 0xC2 && i + 1 < text.size() && static_cast<uint8_t>(text[i + 1]) < 0xA0) {
      result += spell(static_cast<uint8_t>(text[++i]));
    } else if (absl::ascii_iscntrl(byte)) {
      result += spell(byte);
    } else {
      result += text[i];
    }
  }
  return result;
}

constexpr size_t kLongestQuote = 80;

}  // namespace

size_t ValidUtf8Prefix(std::string_view text) {
  size_t valid = 0;
  while (valid < text.size()) {
    const size_t length = CharacterLength(text.substr(valid));
    if (length == 0) break;
    valid += length;
  }
  return valid;
}

std::string Abridge(std::string_view text, size_t max_bytes) {
  std::string result;
  while (!text.empty()) {
    const size_t length = CharacterLength(text);
    if (result.size() + std::max<size_t>(length, 1) > max_bytes) return result + "...";
    result += length == 0 ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return result;
}

std::string Quote(std::string_view text) {
  return "'" + Printable(Abridge(text, kLongestQuote)) + "'";
}

std::string Suggest(std::string_view word, const std::vector<std::string>& known) {
  word = word.substr(0, kLongestQuote);
  const std::string* nearest = nullptr;
  size_t nearest_distance = word.size() / 2 + 1;
  for (const std::string& name : known) {
    size_t distance = EditDistanceIgnoringCase(word, name);
    if (IsAbbreviation(word, name)) distance = std::min<size_t>(distance, 2);
    if (distance < nearest_distance) {
      nearest = &name;
      nearest_distance = distance;
    }
  }
  return nearest == nullptr ? "" : "; did you mean " + Quote(*nearest) + "?";
}

std::string ListOf(const std::vector<std::string>& words) {
  constexpr size_t kMostListed = 16;
  std::string list;
  for (size_t i = 0; i < words.size(); ++i) {
    if (i == kMostListed) return list + ", ...";
    list += (i == 0 ? "" : ", ") + Printable(Abridge(words[i], kLongestQuote));
  }
  return list;
}

std::string Printable(std::string_view text, bool keep_newlines) {
  return ReplaceControls(AsUtf8(text), [keep_newlines](int code) {
    return keep_newlines && code == '\n' ? "\n" : fmt::format("\\x{:02x}", code);
  });
}

std::string JsonString(std::string_view text) {
  const std::string escaped =
      absl::StrReplaceAll({text.data(), text.size()}, {{"\\", "\\\\"}, {"\"", "\\\""}});
  return '"' + ReplaceControls(escaped, [](int code) { return fmt::format("\\u{:04x}", code); }) +
         '"';
}

std::string FormatNumber(double number) { return fmt::format("{}", number); }

}  // namespace physarum
