#include "client/cli/study/column.h"

#include <fmt/compile.h>

#include <array>
#include <cmath>
#include <utility>

#include "common/columns.h"

namespace physarum::cli {

Column::Column(std::string name, Role role, v1::VariableTraits traits)
    : name_(std::move(name)), role_(role), traits_(std::move(traits)) {
  for (const std::string& label : traits_.ordered_labels()) CodeOf(label);
}

std::string_view Column::NumbersFrom(size_t row) const {
  return row < values_.size() ? std::string_view(spellings_).substr(spelling_starts_[row]) : "";
}

void Column::Add(const v1::Value& value) {
  if (!HasValue(value)) return Append(NAN, "");
  if (value.has_real()) return AddNumber(value.real());
  if (!value.has_integer() || !labels_.empty()) return AddLabel(TextOf(value));
  Append(static_cast<double>(value.integer()), TextOf(value));
}

void Column::AddNumber(double number) {
  if (!std::isfinite(number)) return Append(NAN, "");
  if (!labels_.empty()) return AddLabel(FormatNumber(number));
  std::array<char, 32> digits{};
  Append(number, {digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), number)});
}

void Column::AddLabel(const std::string& label) {
  const size_t numbers = labels_.empty() ? values_.size() : 0;
  for (size_t row = 0; row < numbers; ++row) {
    const std::string_view rest = NumbersFrom(row);
    if (!std::isnan(values_[row])) values_[row] = CodeOf({rest.data(), rest.find(',')});
  }
  Append(CodeOf(label), "");
}

void Column::Resize(size_t rows) {
  while (values_.size() < rows) Append(NAN, "");
  if (values_.size() == rows) return;
  spellings_.resize(spelling_starts_[rows]);
  spelling_starts_.resize(rows);
  values_.resize(rows);
}

void Column::Append(double value, std::string_view spelling) {
  values_.push_back(value);
  spelling_starts_.push_back(spellings_.size());
  spellings_.append(spelling).push_back(',');
}

double Column::CodeOf(const std::string& label) {
  const auto [entry, is_new] = codes_.try_emplace(label, labels_.size());
  if (is_new) labels_.push_back(label);
  return static_cast<double>(entry->second);
}

}  // namespace physarum::cli
