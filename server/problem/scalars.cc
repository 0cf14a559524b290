#include "server/problem/scalars.h"

#include <charconv>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

absl::Status Expected(std::string_view wanted, const Node& node) {
  const std::string found = node.kind == Node::Kind::kList     ? "a list"
                            : node.kind == Node::Kind::kMap    ? "a map"
                            : node.kind == Node::Kind::kScalar ? Quote(node.text)
                                                               : "nothing";
  return Invalid("expected {}, found {}", wanted, found);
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
  if (node.kind == Node::Kind::kScalar || !node.text.empty()) return node.text;
  return Expected("text", node);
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

absl::StatusOr<uint64_t> ReadUnsigned(const Node& node) {
  return ReadWholeNumber<uint64_t>(node, "a whole number from 0 up");
}

bool IsWrittenAsInteger(const Node& node) {
  if (node.text.find('.') != std::string::npos) return false;
  // Digits alone count even when there are too many, so that they are refused and not rounded.
  int64_t integer = 0;
  return ParseWhole(node, integer) == std::errc::result_out_of_range || ReadInteger(node).ok();
}

}  // namespace physarum::server
