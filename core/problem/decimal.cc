#include "core/problem/decimal.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"

namespace physarum::core {

Decimal AsWritten(double number) {
  std::array<char, 32> text{};
  char* end = std::to_chars(text.begin(), text.end(), number, std::chars_format::scientific).ptr;
  char* exponent_mark = std::find(text.begin(), end, 'e');
  Decimal decimal;
  std::from_chars(exponent_mark + (exponent_mark[1] == '+' ? 2 : 1), end, decimal.exponent);
  ++decimal.exponent;
  for (const char* letter = text.begin(); letter != exponent_mark; ++letter) {
    if (*letter == '-' || *letter == '.') continue;
    decimal.digits = decimal.digits * 10 + (*letter - '0');
    --decimal.exponent;
  }
  if (number < 0) decimal.digits = -decimal.digits;
  return decimal;
}

double NearestDouble(__int128_t units, int exponent) {
  static constexpr auto kExactPowersOfTen = [] {
    std::array<double, 23> powers{1};
    for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
    return powers;
  }();
  // One operation on two exact numbers is correctly rounded.
  if (IsExactAsDouble(units) && std::cmp_less(std::abs(exponent), kExactPowersOfTen.size())) {
    const auto digits = static_cast<double>(static_cast<int64_t>(units));
    const double power = kExactPowersOfTen[std::abs(exponent)];
    return exponent < 0 ? digits / power : digits * power;
  }
  const std::string text = fmt::format("{}e{}", units, exponent);
  double number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

std::optional<double> ReadPrefixed(std::string_view text) {
  static constexpr auto kPrefixes = std::to_array<std::pair<std::string_view, int>>({{"p", -12},
                                                                                     {"n", -9},
                                                                                     {"u", -6},
                                                                                     {"\u00B5", -6},
                                                                                     {"\u03BC", -6},
                                                                                     {"m", -3},
                                                                                     {"R", 0},
                                                                                     {"k", 3},
                                                                                     {"K", 3},
                                                                                     {"M", 6},
                                                                                     {"G", 9}});
  const auto take = [&](std::string_view letters) {
    const std::string_view taken = text.substr(0, text.find_first_not_of(letters));
    text.remove_prefix(taken.size());
    return taken;
  };
  const std::string_view whole = take("0123456789.");
  take(" ");
  for (const auto& [prefix, exponent] : kPrefixes) {
    if (whole.empty() || !text.starts_with(prefix)) continue;
    text.remove_prefix(prefix.size());
    const std::string_view fraction = take("0123456789");
    // What is left may be a unit such as F or Hz; "mm" and "min" are not milli-anything.
    if (!text.empty() && absl::ascii_islower(text[0])) break;
    const std::string plain =
        fmt::format("{}{}{}e{}", whole, fraction.empty() ? "" : ".", fraction, exponent);
    const char* end = plain.data() + plain.size();
    double number = 0;
    if (std::from_chars(plain.data(), end, number).ptr == end) return number;
    break;
  }
  return std::nullopt;
}

}  // namespace physarum::core
