#include "server/pick/column_values.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"

namespace physarum::server {
namespace {

// Such as 007 or 1e3, which no program writes for a number.
bool IsSpeltLikeALabel(std::string_view numeral) {
  const size_t exponent = numeral.find_first_of("eE");
  return (numeral.size() > 1 && numeral[0] == '0' && absl::ascii_isdigit(numeral[1])) ||
         (exponent != std::string_view::npos && absl::ascii_isdigit(numeral[exponent + 1]));
}

// Nothing unless the whole column is numbers, and reading it so loses no label such as 1.10.
std::optional<std::vector<v1::Value>> AsNumbers(const Sheet& sheet, size_t column) {
  std::vector<v1::Value> values;
  std::map<double, std::string> spellings;
  for (const Sheet::Row& row : sheet.rows()) {
    v1::Value& value = values.emplace_back();
    if (row.fields[column].text.empty()) continue;
    if (row.fields[column].is_text) return std::nullopt;
    const std::string numeral = sheet.Numeral(row, column).value_or("");
    const double real = sheet.Number(row, column).value_or(NAN);
    if (!std::isfinite(real) || IsSpeltLikeALabel(numeral)) return std::nullopt;
    int64_t integer = 0;
    const char* end = numeral.data() + numeral.size();
    const std::from_chars_result whole = std::from_chars(numeral.data(), end, integer);
    if (whole.ptr == end) {
      if (whole.ec != std::errc()) return std::nullopt;
      value.set_integer(integer);
    } else {
      if (spellings.try_emplace(real, numeral).first->second != numeral) return std::nullopt;
      value.set_real(real);
    }
  }
  return values;
}

}  // namespace

std::vector<v1::Value> LabelsIn(const Sheet& sheet, size_t column) {
  std::vector<v1::Value> values;
  for (const Sheet::Row& row : sheet.rows()) {
    const Sheet::Field& field = row.fields[column];
    v1::Value& value = values.emplace_back();
    if (field.is_text || !field.text.empty()) value.set_label(field.text);
  }
  return values;
}

std::vector<v1::Value> ValuesIn(const Sheet& sheet, size_t column) {
  const auto all_fields = [&](const auto& holds) {
    return std::ranges::all_of(sheet.rows(),
                               [&](const Sheet::Row& row) { return holds(row.fields[column]); });
  };
  const auto is_empty = [](const Sheet::Field& field) { return field.text.empty(); };
  if (all_fields(is_empty)) return LabelsIn(sheet, column);
  if (auto numbers = AsNumbers(sheet, column)) return *std::move(numbers);
  const bool are_flags = all_fields([&](const Sheet::Field& field) {
    return !field.is_text && (is_empty(field) || field.text == "true" || field.text == "false");
  });
  std::vector<v1::Value> values = LabelsIn(sheet, column);
  for (v1::Value& value : values) {
    if (are_flags && value.has_label()) value.set_flag(value.label() == "true");
  }
  return values;
}

}  // namespace physarum::server
