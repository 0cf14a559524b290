#include "core/problem/formula/token.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "common/text.h"
#include "core/problem/limits.h"

namespace physarum::core {
namespace {

// Longer symbols come before their prefixes.
constexpr auto kSymbols = std::to_array<std::string_view>(
    {"<=", ">=", "==", "!=", "&&", "||", "**", "<", ">", "+", "-", "*",
     "/",  "%",  "^",  "!",  "?",  ":",  ",",  "(", ")", "[", "]"});

// Bytes above ASCII let names hold accents and Greek letters.
bool IsNameLetter(char letter) {
  return absl::ascii_isalnum(letter) || letter == '_' || !absl::ascii_isascii(letter);
}

// Each reader fills `token` from the start of `rest`, and returns the bytes it took.

absl::StatusOr<size_t> ReadNumber(std::string_view rest, Token& token) {
  const auto [end, error] = std::from_chars(rest.begin(), rest.end(), token.number);
  if (error != std::errc()) return Invalid("bad number at column {}", token.column);
  token.kind = Token::Kind::kNumber;
  token.text.assign(rest.begin(), end);
  return token.text.size();
}

size_t ReadName(std::string_view rest, Token& token) {
  const std::string_view name(rest.begin(), std::ranges::find_if_not(rest, IsNameLetter));
  token.kind = name == "and" || name == "or" ? Token::Kind::kSymbol : Token::Kind::kName;
  token.text = name == "and" ? "&&" : name == "or" ? "||" : name;
  return name.size();
}

absl::StatusOr<size_t> ReadLabel(std::string_view rest, Token& token) {
  const size_t close = rest.find(rest[0], 1);
  if (close == std::string_view::npos) {
    return Invalid("the quote at column {} is never closed", token.column);
  }
  token.kind = Token::Kind::kLabel;
  token.text = rest.substr(1, close - 1);
  return close + 1;
}

absl::StatusOr<size_t> ReadSymbol(std::string_view rest, Token& token) {
  token.kind = Token::Kind::kSymbol;
  for (const std::string_view symbol : kSymbols) {
    if (!rest.starts_with(symbol)) continue;
    token.text = symbol == "**" ? "^" : symbol;
    return symbol.size();
  }
  if (rest[0] == '=') {
    return Invalid("'=' at column {}: a formula cannot assign; compare with '=='", token.column);
  }
  token.text = rest.substr(0, 1);
  return Unexpected(token);
}

absl::StatusOr<size_t> ReadToken(std::string_view rest, Token& token) {
  if (absl::ascii_isdigit(rest[0]) || rest[0] == '.') return ReadNumber(rest, token);
  if (IsNameLetter(rest[0])) return ReadName(rest, token);
  if (rest[0] == '"' || rest[0] == '\'') return ReadLabel(rest, token);
  return ReadSymbol(rest, token);
}

// `2 <= x <= 4` would compare the first test's 0 or 1 with 4, which nobody means.
absl::Status CheckForChainedComparisons(const std::vector<Token>& tokens) {
  std::vector<bool> has_compared = {false};  // For each open bracket.
  for (const Token& token : tokens) {
    const auto is_any = [&](std::initializer_list<std::string_view> symbols) {
      return std::ranges::any_of(symbols, [&](auto symbol) { return token.Is(symbol); });
    };
    if (is_any({"(", "["})) has_compared.push_back(false);
    if (is_any({")", "]"}) && has_compared.size() > 1) has_compared.pop_back();
    if (is_any({"&&", "||", "?", ":", ","})) has_compared.back() = false;
    if (!is_any({"<", "<=", ">", ">=", "==", "!="})) continue;
    if (has_compared.back()) {
      return Invalid("comparisons cannot be chained, as at column {}: write a < b && b < c",
                     token.column);
    }
    has_compared.back() = true;
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Token>> Tokenize(std::string_view formula) {
  if (formula.size() > limits::kFormulaBytes) {
    return Invalid("a formula has at most {} bytes; use sum and dot", limits::kFormulaBytes);
  }
  std::vector<Token> tokens;
  for (size_t place = 0; place < formula.size();) {
    if (absl::ascii_isspace(formula[place])) {
      ++place;
      continue;
    }
    Token& token = tokens.emplace_back(Token{.column = place + 1});
    ASSIGN_OR_RETURN(const size_t length, ReadToken(formula.substr(place), token));
    place += length;
  }
  if (tokens.empty()) return Invalid("the formula is empty");
  RETURN_IF_ERROR(CheckForChainedComparisons(tokens));
  tokens.push_back({.column = formula.size() + 1});
  return tokens;
}

absl::Status Unexpected(const Token& token) {
  if (token.kind == Token::Kind::kEnd) return Invalid("the formula ends too early");
  return Invalid("unexpected {} at column {}", Quote(token.text), token.column);
}

}  // namespace physarum::core
