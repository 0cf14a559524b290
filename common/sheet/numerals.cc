#include "common/sheet/numerals.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"

namespace physarum {
namespace {

bool IsDigits(std::string_view text) { return std::ranges::all_of(text, absl::ascii_isdigit); }

// The digits of a whole number, whose thousands may be parted by one of `separators`.
std::optional<std::string> Ungroup(std::string_view text, std::string_view separators) {
  const size_t first = text.find_first_of(separators);
  std::string digits(text.substr(0, first));
  if (first != std::string_view::npos) {
    if (first == 0 || first > 3 || text[0] == '0') return std::nullopt;
    for (size_t at = first; at < text.size(); at += 4) {
      if (text[at] != text[first] || at + 4 > text.size()) return std::nullopt;
      digits += text.substr(at + 1, 3);
    }
  }
  return IsDigits(digits) ? std::optional(digits) : std::nullopt;
}

// Removes a leading sign, and returns "-" or "".
std::string TakeSign(std::string_view& text) {
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  return is_negative ? "-" : "";
}

}  // namespace

std::optional<std::string> PlainNumeral(std::string_view text, DecimalMark mark) {
  std::string ascii;
  if (!std::ranges::all_of(text, absl::ascii_isascii)) {
    text = ascii = absl::StrReplaceAll(
        std::string(text),
        {{"\u2212", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u2019", "'"}});
  }
  const std::string sign = TakeSign(text);
  for (const char* word : {"inf", "infinity"}) {
    if (absl::EqualsIgnoreCase({text.data(), text.size()}, word)) return sign + "inf";
  }
  const size_t exponent_at = std::min(text.find_first_of("eE"), text.size());
  const std::string_view exponent = text.substr(exponent_at);
  if (!exponent.empty()) {
    std::string_view power = exponent.substr(1);
    TakeSign(power);
    if (power.empty() || !IsDigits(power)) return std::nullopt;
  }
  text = text.substr(0, exponent_at);
  const bool by_point = mark == DecimalMark::kPoint;
  const size_t mark_at = std::min(text.find(by_point ? '.' : ','), text.size());
  const std::string_view fraction = text.substr(std::min(mark_at + 1, text.size()));
  const char* separators = !exponent.empty() ? "" : by_point ? ", '" : ". '";
  const std::optional<std::string> whole = Ungroup(text.substr(0, mark_at), separators);
  if (!whole || !IsDigits(fraction) || (whole->empty() && fraction.empty())) return std::nullopt;
  return sign + *whole + (fraction.empty() ? "" : ".") + std::string(fraction) +
         std::string(exponent);
}

void MarkEvidence::Observe(std::string_view text) {
  if (text.find_first_of(".,") == std::string_view::npos) return;
  const bool by_point = PlainNumeral(text, DecimalMark::kPoint).has_value();
  if (by_point != PlainNumeral(text, DecimalMark::kComma).has_value()) {
    (by_point ? point : comma) = true;
  }
}

std::optional<DecimalMark> MarkEvidence::verdict() const {
  if (point == comma) return std::nullopt;
  return point ? DecimalMark::kPoint : DecimalMark::kComma;
}

}  // namespace physarum
