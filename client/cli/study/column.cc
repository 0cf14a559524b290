#include "client/cli/study/column.h"

#include <cmath>
#include <span>
#include <utility>

#include "common/columns.h"

namespace physarum::cli {

Column::Column(std::string name, Role role, v1::VariableTraits traits)
    : name_(std::move(name)), role_(role), traits_(std::move(traits)) {
  for (const std::string& label : traits_.ordered_labels()) CodeOf(label);
}

void Column::Add(const v1::Value& value) {
  constexpr double kLeastInexact = int64_t{1} << 53;
  if (!HasValue(value)) return AddNumber(NAN);
  if (value.has_real()) return AddNumber(value.real());
  if (!value.has_integer() || !labels_.empty()) return AddLabel(TextOf(value));
  const auto number = static_cast<double>(value.integer());
  if (std::abs(number) >= kLeastInexact) large_integers_[values_.size()] = value.integer();
  values_.push_back(number);
}

void Column::AddNumber(double number) {
  if (!std::isfinite(number)) return values_.push_back(NAN);
  values_.push_back(labels_.empty() ? number : CodeOf(FormatNumber(number)));
}

void Column::AddLabel(const std::string& label) {
  const size_t numbers = labels_.empty() ? values_.size() : 0;
  for (double& value : std::span(values_).first(numbers)) {
    if (!std::isnan(value)) value = CodeOf(FormatNumber(value));
  }
  large_integers_.clear();
  values_.push_back(CodeOf(label));
}

void Column::Resize(size_t rows) {
  if (rows < values_.size()) {
    large_integers_.erase(large_integers_.lower_bound(rows), large_integers_.end());
  }
  values_.resize(rows, NAN);
}

double Column::CodeOf(const std::string& label) {
  const auto [entry, is_new] = codes_.try_emplace(label, labels_.size());
  if (is_new) labels_.push_back(label);
  return static_cast<double>(entry->second);
}

}  // namespace physarum::cli
