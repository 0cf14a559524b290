#include "core/problem/domain.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "common/status.h"
#include "common/text.h"
#include "core/problem/decimal.h"
#include "core/problem/field_error.h"
#include "core/problem/limits.h"
#include "core/problem/series.h"

namespace physarum::core {
namespace {

// A spreadsheet keeps only 15 digits.
constexpr double kSpreadsheetError = 1e-14;

// Digits far below the step's precision are dropped, so that the result fits.
__int128_t InUnitsOf(Decimal decimal, int exponent) {
  __int128_t units = decimal.digits;
  for (int i = decimal.exponent; i > exponent; --i) units *= 10;
  for (int i = decimal.exponent; i < exponent; ++i) units /= 10;
  return units;
}

template <typename Range>
absl::Status CheckRange(const Range& range, const std::string& field) {
  if (range.min > range.max) {
    return InvalidField(field + ".min", "the range is empty: min {} is above max {}", range.min,
                        range.max);
  }
  return absl::OkStatus();
}

template <typename Number>
absl::Status CheckStep(Number step, const std::string& field) {
  if (step > 0) return absl::OkStatus();
  return InvalidField(field + ".step", "must be above 0, not {}", step);
}

absl::Status CheckMagnitude(double min, double max, const std::string& field) {
  if (std::abs(min) <= limits::kLargestBound && std::abs(max) <= limits::kLargestBound) {
    return absl::OkStatus();
  }
  return InvalidField(field, "min and max must be finite, and within {}", limits::kLargestBound);
}

absl::Status CheckLogBound(double min, const std::string& field) {
  if (min >= limits::kLeastLogBound) return absl::OkStatus();
  return InvalidField(field + ".min",
                      "a log scale cannot reach {}; raise min to the least value above 0 that "
                      "matters. If 0 means \"off\", add a bool, and a when that names it",
                      min);
}

std::string HowToUnmix(const std::string& label) {
  const std::optional<double> number = ReadPrefixed(label);
  return (number ? fmt::format("write it as {}", *number) : "write plain numbers") +
         ", or put every value in quotes to make them all labels";
}

int64_t IntegerAt(const IntegerRange& range, int64_t index) {
  return static_cast<int64_t>(range.min + static_cast<__int128_t>(index) * range.step);
}

}  // namespace

absl::StatusOr<Domain> Domain::Create(const DomainSpec& spec, const std::string& field,
                                      bool log_scale) {
  Domain domain;
  RETURN_IF_ERROR(std::visit([&](const auto& kind) { return domain.Init(kind, field); }, spec));
  if (log_scale && !domain.log_scale_) RETURN_IF_ERROR(domain.UseLogScale(spec, field));
  domain.SurveyNumbers();
  return domain;
}

absl::Status Domain::UseLogScale(const DomainSpec& spec, const std::string& field) {
  const auto* integers = std::get_if<IntegerRange>(&spec);
  const auto* reals = std::get_if<RealRange>(&spec);
  if (!integers && !reals) {
    return InvalidField(field + ".scale",
                        "only a range with min and max has a scale; drop this key");
  }
  const double min = integers ? static_cast<double>(integers->min) : reals->min;
  RETURN_IF_ERROR(CheckLogBound(min, field));
  log_scale_ = true;
  if (auto* continuous = std::get_if<Axis::Continuous>(&axis_.kind)) {
    continuous->log_scale = true;
  } else if (axis_.levels > 2) {
    const double step = integers ? static_cast<double>(integers->step) : *reals->step;
    axis_.kind = Axis::Logarithmic{std::max(min / step, limits::kLeastLogBound)};
  }
  return absl::OkStatus();
}

absl::Status Domain::Init(const IntegerRange& range, const std::string& field) {
  RETURN_IF_ERROR(CheckStep(range.step, field));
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
  if (!range.step) return InitContinuous(range, field);
  if (!std::isfinite(range.min) || !std::isfinite(range.max) || !std::isfinite(*range.step)) {
    return InvalidField(field, "min, max and step must be finite");
  }
  RETURN_IF_ERROR(CheckStep(*range.step, field));
  RETURN_IF_ERROR(CheckRange(range, field));
  if (*range.step > (range.max - range.min) * 2) {
    reaches_max_ = range.min == range.max;
    return InitList({range.min}, field);
  }
  const double magnitude = std::max(std::abs(range.min), std::abs(range.max));
  if (*range.step < magnitude * 1e-15) {
    return InvalidField(field + ".step", "{} is too fine to tell values near {} apart", *range.step,
                        magnitude);
  }
  const Decimal first = AsWritten(range.min);
  const Decimal step = AsWritten(*range.step);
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

absl::Status Domain::InitContinuous(const RealRange& range, const std::string& field) {
  RETURN_IF_ERROR(CheckMagnitude(range.min, range.max, field));
  RETURN_IF_ERROR(CheckRange(range, field));
  if (range.min == range.max) return InitList({range.min}, field);
  const __int128_t width = static_cast<__int128_t>(EncodeReal(range.max)) - EncodeReal(range.min);
  axis_.levels = static_cast<int64_t>(std::min<__int128_t>(width + 1, kMaxLevels));
  axis_.kind = Axis::Continuous{range.min, range.max};
  return absl::OkStatus();
}

absl::Status Domain::Init(const SeriesRange& range, const std::string& field) {
  RETURN_IF_ERROR(CheckMagnitude(range.min, range.max, field));
  RETURN_IF_ERROR(CheckRange(range, field));
  if (range.min < limits::kLeastLogBound) {
    return InvalidField(field + ".min", "a series cannot reach {}; give the least value above 0",
                        range.min);
  }
  absl::StatusOr<std::vector<Value>> values = PreferredNumbers(range);
  RETURN_IF_ERROR(Blame(field + ".series", values.status()));
  if (values->size() > limits::kSeriesValues) {
    return InvalidField(field, "a series has at most {} values; narrow the range",
                        limits::kSeriesValues);
  }
  log_scale_ = true;
  axis_.levels = std::ssize(*values);
  values_ = *std::move(values);
  return absl::OkStatus();
}

absl::Status Domain::Init(const Permutation& permutation, const std::string& field) {
  const std::string key = field + ".permutation";
  const std::vector<std::string>& labels = permutation.labels;
  if (!labels.empty() && permutation.size != 0) {
    return InvalidField(key, "give either a size or labels");
  }
  const int64_t size = labels.empty() ? permutation.size : std::ssize(labels);
  if (size < 1) return InvalidField(key, "needs at least 1 item: give their number, or labels");
  if (std::cmp_greater(size, limits::kPermutationItems)) {
    return InvalidField(key,
                        "a permutation has at most {} items, not {}; order groups of them, or "
                        "split it into several",
                        limits::kPermutationItems, size);
  }
  axis_.ordered = false;
  axis_.kind = Axis::Slot{static_cast<size_t>(size)};
  if (labels.empty()) return Init(IntegerRange{1, size}, key);
  return InitList({labels.begin(), labels.end()}, key);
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
    return InvalidField(field, "mixes numbers with labels such as {}; {}", Quote(labels_.front()),
                        HowToUnmix(labels_.front()));
  }
  axis_.levels = static_cast<int64_t>(values.size());
  values_ = std::move(values);
  return absl::OkStatus();
}

Value Domain::ValueAt(int64_t index) const {
  if (index == kInactive) return std::string();
  if (is_continuous()) return DecodeReal(index);
  if (const auto* range = std::get_if<IntegerRange>(&values_)) return IntegerAt(*range, index);
  if (const auto* list = std::get_if<std::vector<Value>>(&values_)) return (*list)[index];
  return NumberAt(index);
}

double Domain::NumberAt(int64_t index) const {
  if (is_continuous()) return DecodeReal(index);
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

void Domain::SurveyNumbers() {
  if (const auto* range = std::get_if<Axis::Continuous>(&axis_.kind)) {
    largest_magnitude_ = std::max(std::abs(range->min), std::abs(range->max));
    return;
  }
  has_whole_numbers_ = has_even_steps_ = true;
  const bool is_list = std::holds_alternative<std::vector<Value>>(values_);
  const int64_t last = axis_.levels - 1;
  // Of a range, the first step and the end say all.
  for (int64_t index = 0; index <= last;
       index = is_list || index != 1 ? index + 1 : std::max<int64_t>(last, 2)) {
    const double number = NumberAt(index);
    has_whole_numbers_ = has_whole_numbers_ && number == std::floor(number);
    largest_magnitude_ = std::max(largest_magnitude_, std::abs(number));
    if (is_list && index > 1 && number - NumberAt(index - 1) != NumberAt(1) - NumberAt(0)) {
      has_even_steps_ = false;
    }
  }
}

Domain::Match Domain::Nearest(long double number) const {
  if (const auto* range = std::get_if<Axis::Continuous>(&axis_.kind)) {
    const auto within =
        static_cast<double>(std::clamp<long double>(number, range->min, range->max));
    const bool is_same = std::abs(within - number) <= kSpreadsheetError * std::abs(within);
    return {EncodeReal(within), is_same, !is_same};
  }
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
  bool has_below = false;
  bool has_above = false;
  for (int64_t index = low; index <= high; ++index) {
    if (std::abs(value_at(index) - number) < std::abs(value_at(nearest) - number)) nearest = index;
    (value_at(index) < number ? has_below : has_above) = true;
  }
  // A sum of steps errs in proportion to the step.
  const long double step = is_range ? value_at(high) - value_at(low) : 0;
  const long double slack = std::holds_alternative<int64_t>(ValueAt(nearest))
                                ? 1e-9
                                : 1e-9 * step + kSpreadsheetError * std::abs(value_at(nearest));
  const bool is_same = std::abs(value_at(nearest) - number) <= slack;
  return {nearest, is_same, !is_same && has_below != has_above};
}

absl::StatusOr<int64_t> Domain::EntryOf(const Value& value) const {
  const std::string text = FormatValue(value);
  if (!labels_.empty()) {
    const auto label = std::ranges::find(labels_, text);
    if (label != labels_.end()) return label - labels_.begin();
    return Error(absl::StatusCode::kOutOfRange, "{} is not one of {}{}", Quote(text),
                 ListOf(labels_), Suggest(text, labels_));
  }
  long double number = NAN;
  if (const auto* integer = std::get_if<int64_t>(&value)) number = *integer;
  if (const auto* real = std::get_if<double>(&value)) number = *real;
  if (std::holds_alternative<bool>(ValueAt(0))) {
    if (const auto* flag = std::get_if<bool>(&value)) number = *flag ? 1 : 0;
    if (number == 0 || number == 1) return static_cast<int64_t>(number);
    return Invalid("{} is neither true nor false", Quote(text));
  }
  if (!std::isfinite(number)) return Invalid("{} is not a number", Quote(text));
  const Match match = Nearest(number);
  if (match.is_same) return match.index;
  return Error(
      match.is_outside ? absl::StatusCode::kOutOfRange : absl::StatusCode::kInvalidArgument,
      "{} is {}; the nearest value is {}", Quote(text),
      match.is_outside ? "out of range" : "not on the grid", FormatValue(ValueAt(match.index)));
}

std::string FormatValue(const Value& value) {
  return std::visit([](const auto& held) { return fmt::format("{}", held); }, value);
}

}  // namespace physarum::core
