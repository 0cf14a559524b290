#include "server/problem/scalars.h"

#include <charconv>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "common/status.h"
#include "common/text.h"
#include "core/problem/decimal.h"

namespace physarum::server {
namespace {

absl::Status Expected(std::string_view wanted, const Node& node) {
  const std::string found = node.kind == Node::Kind::kList     ? "a list"
                            : node.kind == Node::Kind::kMap    ? "a map"
                            : node.kind == Node::Kind::kScalar ? Quote(node.text)
                                                               : "nothing";
  const std::optional<double> number = core::ReadPrefixed(node.text);
  return Invalid("expected {}, found {}{}", wanted, found,
                 number ? fmt::format("; write it as {}", *number) : "");
}

absl::Status EatenBy(const char* role, const std::string& sign, const char* whole) {
  return Invalid("YAML takes {} for {}, and drops it; put the {} in quotes", Quote(sign), role,
                 whole);
}

// Whether a formula ends within a label or a call, or on an operator.
bool LeavesSomethingOpen(std::string_view formula) {
  char quote = 0;
  int depth = 0;
  for (const char letter : formula) {
    if (quote != 0) {
      if (letter == quote) quote = 0;
    } else if (letter == '"' || letter == '\'') {
      quote = letter;
    } else {
      depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
    }
  }
  return quote != 0 || depth > 0 || formula.find_last_of("+-*/^%<>=&|!?") + 1 == formula.size();
}

bool IsStandardTag(const std::string& tag) {
  return tag == "!!str" || tag == "!!int" || tag == "!!float" || tag == "!!bool" || tag == "!!null";
}

template <typename Number>
std::errc ParseWhole(const Node& node, Number& number) {
  std::string digits = node.text.substr(node.text.starts_with('+') ? 1 : 0);
  if (!digits.starts_with('_')) std::erase(digits, '_');
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  return end == digits.data() + digits.size() ? error : std::errc::invalid_argument;
}

template <typename Integer>
absl::StatusOr<Integer> ReadWholeNumber(const Node& node, std::string_view wanted) {
  Integer integer = 0;
  if (ParseWhole(node, integer) == std::errc()) return integer;
  const absl::StatusOr<double> real = ReadReal(node);
  if (!real.ok() || *real != std::floor(*real)) return Expected(wanted, node);
  if (std::abs(*real) >= 0x1p63) return Invalid("{} does not fit in 64 bits", Quote(node.text));
  if (!std::in_range<Integer>(static_cast<int64_t>(*real))) return Expected(wanted, node);
  return static_cast<Integer>(*real);
}

}  // namespace

absl::StatusOr<std::string> ReadText(const Node& node) {
  if (!node.tag.empty() && !IsStandardTag(node.tag)) return EatenBy("a tag", node.tag, "text");
  if (node.kind == Node::Kind::kScalar || !node.text.empty()) return node.text;
  return Expected("text", node);
}

absl::StatusOr<std::string> ReadFormula(const Node& node) {
  if (!node.tag.empty() && !IsStandardTag(node.tag))
    return EatenBy("a tag", node.tag, "whole formula");
  if (!node.idle_anchor.empty()) return EatenBy("an anchor", node.idle_anchor, "whole formula");
  if (node.kind != Node::Kind::kScalar && node.text.empty()) {
    return Invalid("{}; put the whole formula in quotes", MessageOf(Expected("text", node)));
  }
  if (!node.cut_at.empty() && LeavesSomethingOpen(node.text)) {
    return Invalid("YAML ends the value at {}, leaving {}; put the whole formula in quotes",
                   Quote(node.cut_at), Quote(node.text));
  }
  return node.text;
}

absl::StatusOr<bool> ReadFlag(const Node& node) {
  const std::string word = absl::AsciiStrToLower(node.text);
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  return Expected("true or false", node);
}

absl::StatusOr<double> ReadReal(const Node& node) {
  double real = 0;
  if (ParseWhole(node, real) == std::errc() && std::isfinite(real)) return real;
  const bool has_comma = node.text.find(',') != std::string::npos;
  return Expected(has_comma ? "a number with a decimal point, not a comma" : "a finite number",
                  node);
}

absl::StatusOr<int64_t> ReadInteger(const Node& node) {
  return ReadWholeNumber<int64_t>(node, "a whole number");
}

absl::StatusOr<int32_t> ReadSmallInteger(const Node& node) {
  ASSIGN_OR_RETURN(const int64_t integer, ReadInteger(node));
  if (!std::in_range<int32_t>(integer)) return Invalid("{} is far beyond the limit", node.text);
  return static_cast<int32_t>(integer);
}

absl::StatusOr<uint64_t> ReadUnsigned(const Node& node) {
  return ReadWholeNumber<uint64_t>(node, "a whole number from 0 up");
}

absl::StatusOr<int> ReadEnum(const Node& node, const google::protobuf::EnumDescriptor& descriptor) {
  ASSIGN_OR_RETURN(std::string word, ReadText(node));
  word = absl::StrReplaceAll(absl::AsciiStrToLower(word), {{"imise", "imize"}});
  if (word == "min" || word == "max") word += "imize";
  if (word == "true" || word == "false") word = word == "true" ? "on" : "off";
  const size_t prefix = descriptor.value(0)->name().rfind('_') + 1;
  std::vector<std::string> known;
  for (int i = 1; i < descriptor.value_count(); ++i) {
    const std::string name = absl::AsciiStrToLower(descriptor.value(i)->name());
    known.push_back(name.substr(prefix));
    if (word == name || word == known.back()) return descriptor.value(i)->number();
  }
  return Invalid("{} is not one of {}{}", Quote(node.text), ListOf(known), Suggest(word, known));
}

bool IsWrittenAsInteger(const Node& node) {
  if (node.text.find('.') != std::string::npos) return false;
  // Digits alone count even when there are too many, so that they are refused and not rounded.
  int64_t integer = 0;
  return ParseWhole(node, integer) == std::errc::result_out_of_range || ReadInteger(node).ok();
}

}  // namespace physarum::server
