#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

// Between doubles and the decimals that people write.
namespace physarum::core {

inline bool IsExactAsDouble(__int128_t integer) {
  constexpr int64_t kLargestExactInteger = int64_t{1} << 53;
  return integer >= -kLargestExactInteger && integer <= kLargestExactInteger;
}

// digits * 10^exponent.
struct Decimal {
  int64_t digits = 0;
  int exponent = 0;
};

// The shortest decimal that reads back as `number`, which is what its author wrote.
Decimal AsWritten(double number);

// The double nearest to units * 10^exponent, or 0 if that is beyond the range of doubles.
double NearestDouble(__int128_t units, int exponent);

// What a number with an SI prefix, such as 4.7k, 4k7 or 100nF, stands for.
std::optional<double> ReadPrefixed(std::string_view text);

}  // namespace physarum::core
