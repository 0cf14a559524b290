#include "core/problem/domain.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <set>
#include <utility>

#include "common/status.h"
#include "common/text.h"
#include "core/problem/field_error.h"
#include "core/problem/limits.h"

namespace physarum::core {
namespace {

constexpr int64_t kLargestExactInteger = int64_t{1} << 53;

bool IsExactAsDouble(__int128_t integer) {
  return integer >= -kLargestExactInteger && integer <= kLargestExactInteger;
}

struct Decimal {
  int64_t digits = 0;
  int exponent = 0;
};

// The shortest decimal that reads back as `number`, which is what its author wrote.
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

// Digits far below the step's precision are dropped, so that the result fits.
__int128_t InUnitsOf(Decimal decimal, int exponent) {
  __int128_t units = decimal.digits;
  for (int i = decimal.exponent; i > exponent; --i) units *= 10;
  for (int i = decimal.exponent; i < exponent; ++i) units /= 10;
  return units;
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

template <typename Range>
absl::Status CheckRange(const Range& range, const std::string& field) {
  if (range.step <= 0) return InvalidField(field + ".step", "must be above 0, not {}", range.step);
  if (range.min > range.max) {
    return InvalidField(field + ".min", "the range is empty: min {} is above max {}", range.min,
                        range.max);
  }
  return absl::OkStatus();
}

int64_t IntegerAt(const IntegerRange& range, int64_t index) {
  return static_cast<int64_t>(range.min + static_cast<__int128_t>(index) * range.step);
}

}  // namespace

absl::StatusOr<Domain> Domain::Create(const DomainSpec& spec, const std::string& field) {
  Domain domain;
  RETURN_IF_ERROR(std::visit([&](const auto& kind) { return domain.Init(kind, field); }, spec));
  return domain;
}

absl::Status Domain::Init(const IntegerRange& range, const std::string& field) {
  RETURN_IF_ERROR(CheckRange(range, field));
  const __int128_t width = static_cast<__int128_t>(range.max) - range.min;
  if (width / range.step >= kMaxLevels) {
    return InvalidField(field, "a variable has at most 2^62 values; give a larger step");
  }
  values_ = range;
  axis_.levels = static_cast<int64_t>(width / range.step) + 1;
  reaches_max_ = width % range.step == 0;
  exact_in_formulas_ = IsExactAsDouble(range.min) && IsExactAsDouble(range.max);
  return absl::OkStatus();
}

absl::Status Domain::Init(const RealRange& range, const std::string& field) {
  if (!std::isfinite(range.min) || !std::isfinite(range.max) || !std::isfinite(range.step)) {
    return InvalidField(field, "min, max and step must be finite");
  }
  RETURN_IF_ERROR(CheckRange(range, field));
  if (range.step > (range.max - range.min) * 2) {
    reaches_max_ = range.min == range.max;
    return InitList({range.min}, field);
  }
  const double magnitude = std::max(std::abs(range.min), std::abs(range.max));
  if (range.step < magnitude * 1e-15) {
    return InvalidField(field + ".step", "{} is too fine to tell values near {} apart", range.step,
                        magnitude);
  }
  const Decimal first = AsWritten(range.min);
  const Decimal step = AsWritten(range.step);
  const Decimal last = AsWritten(range.max);
  constexpr int kMostDigits = 35;
  const int exponent = std::max(std::min({first.exponent, step.exponent, last.exponent}),
                                static_cast<int>(std::log10(magnitude)) - kMostDigits);
  const DecimalSteps steps{InUnitsOf(first, exponent), InUnitsOf(step, exponent), exponent,
                           range.max};
  // A step such as 1/3 can only be written rounded, and should still land on the maximum.
  const __int128_t slack = steps.step / 1'000'000'000;
  const __int128_t width = InUnitsOf(last, exponent) - steps.first + slack;
  values_ = steps;
  axis_.levels = static_cast<int64_t>(width / steps.step) + 1;
  reaches_max_ = width % steps.step <= 2 * slack;
  return absl::OkStatus();
}

absl::Status Domain::Init(const OrderedValues& list, const std::string& field) {
  return InitList(list.values, field + ".values");
}

absl::Status Domain::Init(const Choices& choices, const std::string& field) {
  axis_.ordered = false;
  return InitList({choices.labels.begin(), choices.labels.end()}, field + ".choices");
}

absl::Status Domain::Init(const Boolean& /*boolean*/, const std::string& field) {
  return InitList({false, true}, field);
}

absl::Status Domain::InitList(std::vector<Value> values, const std::string& field) {
  if (values.empty()) return InvalidField(field, "the list is empty");
  std::set<std::string> seen;
  for (size_t i = 0; i < values.size(); ++i) {
    const std::string item = fmt::format("{}[{}]", field, i);
    const std::string text = FormatValue(values[i]);
    if (!seen.insert(text).second) return InvalidField(item, "{} is listed twice", Quote(text));
    if (text.size() > limits::kLabelBytes) {
      return InvalidField(item, "a label has at most {} bytes", limits::kLabelBytes);
    }
    if (const auto* real = std::get_if<double>(&values[i]); real && !std::isfinite(*real)) {
      return InvalidField(item, "must be finite");
    }
    if (const auto* integer = std::get_if<int64_t>(&values[i])) {
      exact_in_formulas_ = exact_in_formulas_ && IsExactAsDouble(*integer);
    }
    if (std::holds_alternative<std::string>(values[i])) labels_.push_back(text);
  }
  if (!labels_.empty() && labels_.size() != values.size()) {
    return InvalidField(field, "mixes numbers with labels such as {}", Quote(labels_.front()));
  }
  axis_.levels = static_cast<int64_t>(values.size());
  values_ = std::move(values);
  return absl::OkStatus();
}

Value Domain::ValueAt(int64_t index) const {
  if (const auto* range = std::get_if<IntegerRange>(&values_)) return IntegerAt(*range, index);
  if (const auto* list = std::get_if<std::vector<Value>>(&values_)) return (*list)[index];
  return NumberAt(index);
}

double Domain::NumberAt(int64_t index) const {
  if (const auto* range = std::get_if<IntegerRange>(&values_)) {
    return static_cast<double>(IntegerAt(*range, index));
  }
  if (const auto* steps = std::get_if<DecimalSteps>(&values_)) {
    if (reaches_max_ && index + 1 == axis_.levels) return steps->max;
    return NearestDouble(steps->first + index * steps->step, steps->exponent);
  }
  const Value& value = std::get<std::vector<Value>>(values_)[index];
  if (const auto* real = std::get_if<double>(&value)) return *real;
  if (const auto* integer = std::get_if<int64_t>(&value)) return static_cast<double>(*integer);
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? 1 : 0;
  return static_cast<double>(index);
}

Domain::Match Domain::Nearest(long double number) const {
  const auto value_at = [this](int64_t index) -> long double {
    const Value value = ValueAt(index);
    if (const auto* integer = std::get_if<int64_t>(&value)) return *integer;
    return std::get<double>(value);
  };
  const bool is_range = !std::holds_alternative<std::vector<Value>>(values_);
  int64_t low = 0;
  int64_t high = axis_.levels - 1;
  while (is_range && high - low > 1) {
    const int64_t middle = low + (high - low) / 2;
    (value_at(middle) < number ? low : high) = middle;
  }
  int64_t nearest = low;
  for (int64_t index = low; index <= high; ++index) {
    if (std::abs(value_at(index) - number) < std::abs(value_at(nearest) - number)) nearest = index;
  }
  // A sum of steps errs in proportion to the step, and a spreadsheet keeps only 15 digits.
  const long double step = is_range ? value_at(high) - value_at(low) : 0;
  const long double slack = std::holds_alternative<int64_t>(ValueAt(nearest))
                                ? 1e-9
                                : 1e-9 * step + 1e-14 * std::abs(value_at(nearest));
  return {nearest, std::abs(value_at(nearest) - number) <= slack};
}

std::string FormatValue(const Value& value) {
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

}  // namespace physarum::core
