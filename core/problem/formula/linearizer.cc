#include "core/problem/formula/linearizer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

namespace physarum::core {
namespace {

constexpr size_t kMostLinearizingWork = 12'000'000;  // Some tenths of a second.
constexpr int64_t kMostTabulatedLevels = 256;
constexpr double kLargestExactSum = 0x1p52;
constexpr double kLargestFiniteSum = 1e300;

bool IsWhole(double number) { return number == std::floor(number); }

// Only a constant can be exact without being whole.
bool IsWhole(const LinearForm& form) { return form.is_exact && IsWhole(form.constant); }

void HoldToItsMagnitude(LinearForm& form) {
  if (form.is_constant()) return;
  form.is_linear = form.is_linear && form.magnitude < kLargestFiniteSum;
  form.is_exact = form.is_exact && form.is_linear && form.magnitude < kLargestExactSum;
}

double ValueAtLevel(const LinearForm& form, int64_t level, double number) {
  double value = form.constant;
  for (const LinearForm::Term& term : form.terms) {
    if (term.level == LinearForm::kNumber) value += term.coefficient * number;
    if (term.level == level) value += term.coefficient;
  }
  return value;
}

// Unset if they read several.
std::optional<size_t> OnlyAxisOf(absl::Span<const LinearForm> forms) {
  std::optional<size_t> axis;
  for (const LinearForm& form : forms) {
    if (!form.is_linear) return std::nullopt;
    for (const LinearForm::Term& term : form.terms) {
      if (axis.value_or(term.axis) != term.axis) return std::nullopt;
      axis = term.axis;
    }
  }
  return axis;
}

}  // namespace

Linearizer::Linearizer(const Grid& grid, std::vector<const Domain*> domains)
    : grid_(grid), domains_(std::move(domains)) {}

bool Linearizer::has_given_up() const { return work_ > kMostLinearizingWork; }

LinearForm Linearizer::Constant(double number) {
  return {.constant = number, .magnitude = std::abs(number)};
}

LinearForm Linearizer::Variable(size_t axis) const {
  const Domain& domain = *domains_[axis];
  LinearForm form{.terms = {{static_cast<uint32_t>(axis), LinearForm::kNumber, 1}},
                  .is_exact = domain.has_whole_numbers(),
                  .magnitude = domain.largest_magnitude()};
  HoldToItsMagnitude(form);
  return form;
}

LinearForm Linearizer::Copy(const LinearForm& form) {
  Spend(1 + form.terms.size());
  return has_given_up() ? LinearForm() : form;
}

void Linearizer::Add(LinearForm& sum, const LinearForm& addend) {
  Spend(1 + addend.terms.size());
  if (has_given_up()) return;
  sum.is_exact = sum.is_constant() && addend.is_constant() ? sum.is_exact && addend.is_exact
                                                           : IsWhole(sum) && IsWhole(addend);
  sum.is_linear = sum.is_linear && addend.is_linear;
  sum.constant += addend.constant;
  sum.magnitude += addend.magnitude;
  sum.terms.insert(sum.terms.end(), addend.terms.begin(), addend.terms.end());
  HoldToItsMagnitude(sum);
}

LinearForm Linearizer::Scale(LinearForm form, double factor) {
  Spend(1 + form.terms.size());
  // What is not linear may be NaN, even times 0.
  if (factor == 0 && form.is_linear) form.terms.clear();
  for (LinearForm::Term& term : form.terms) term.coefficient *= factor;
  form.is_exact = form.is_exact && (form.is_constant() || IsWhole(factor));
  form.constant *= factor;
  form.magnitude *= std::abs(factor);
  HoldToItsMagnitude(form);
  return form;
}

LinearForm Linearizer::Multiply(LinearForm left, LinearForm right) {
  if (left.is_constant()) std::swap(left, right);
  if (right.is_constant()) {
    left.is_exact = left.is_exact && right.is_exact;
    return Scale(std::move(left), right.constant);
  }
  std::array operands = {std::move(left), std::move(right)};
  return Apply(absl::MakeSpan(operands), [](auto numbers) { return numbers[0] * numbers[1]; });
}

LinearForm Linearizer::Divide(LinearForm dividend, LinearForm divisor) {
  if (!dividend.is_constant() && divisor.is_constant() && std::isnormal(divisor.constant)) {
    dividend.is_exact = false;
    return Scale(std::move(dividend), 1 / divisor.constant);
  }
  std::array operands = {std::move(dividend), std::move(divisor)};
  return Apply(absl::MakeSpan(operands), [](auto numbers) { return numbers[0] / numbers[1]; });
}

LinearForm Linearizer::Apply(absl::Span<LinearForm> operands, Function function) {
  Spend(operands.size());
  if (std::ranges::all_of(operands, &LinearForm::is_constant)) {
    arguments_.clear();
    for (const LinearForm& operand : operands) arguments_.push_back(operand.constant);
    LinearForm form = Constant(function(arguments_));
    form.is_exact = std::ranges::all_of(operands, &LinearForm::is_exact);
    return form;
  }
  const std::optional<size_t> axis = OnlyAxisOf(operands);
  if (!axis || grid_[*axis].levels > kMostTabulatedLevels || grid_[*axis].condition ||
      domains_[*axis]->is_continuous() || has_given_up()) {
    return Entangle(operands);
  }
  return Tabulate(*axis, operands, function);
}

LinearForm Linearizer::Entangle(absl::Span<LinearForm> operands) {
  LinearForm form = std::move(operands[0]);
  for (const LinearForm& operand : operands.subspan(1)) Add(form, operand);
  form.is_linear = form.is_exact = false;
  return form;
}

LinearForm Linearizer::Tabulate(size_t axis, absl::Span<const LinearForm> operands,
                                Function function) {
  const Domain& domain = *domains_[axis];
  const auto levels = static_cast<int32_t>(grid_[axis].levels);
  LinearForm form{.is_exact = std::ranges::all_of(operands, &LinearForm::is_exact)};
  const bool is_table_certain = form.is_exact;
  bool is_proportional = domain.axis().ordered;
  table_.clear();
  for (int32_t level = 0; level < levels; ++level) {
    const double number = domain.NumberAt(level);
    arguments_.clear();
    for (const LinearForm& operand : operands) {
      Spend(1 + operand.terms.size() / 4);
      arguments_.push_back(ValueAtLevel(operand, level, number));
    }
    const double value = table_.emplace_back(function(arguments_));
    is_proportional = is_proportional && value == number;
    form.is_exact = form.is_exact && IsWhole(value);
    form.magnitude += std::abs(value);
  }
  // Such as if(data, x, 0). A table would hide that the levels are in order.
  if (is_proportional && is_table_certain) return Variable(axis);
  for (int32_t level = 0; level < levels; ++level) {
    // Where rounding may have changed the table, it still depends on the variable.
    if (table_[level] == 0 && (is_table_certain || level > 0)) continue;
    form.terms.push_back({static_cast<uint32_t>(axis), level, table_[level]});
  }
  HoldToItsMagnitude(form);
  return form;
}

void Linearizer::Tidy(LinearForm& form) {
  auto& terms = form.terms;
  const auto key = [&](const LinearForm::Term& term) {
    return std::pair(term.axis, form.is_linear ? term.level : 0);
  };
  if (terms.size() < 2) return;
  std::ranges::stable_sort(terms, {}, key);
  size_t last = 0;
  for (size_t i = 1; i < terms.size(); ++i) {
    if (key(terms[i]) == key(terms[last])) {
      terms[last].coefficient += terms[i].coefficient;
    } else {
      terms[++last] = terms[i];
    }
  }
  terms.resize(last + 1);
}

}  // namespace physarum::core
