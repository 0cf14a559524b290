#include "server/pick/bound.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "common/columns.h"
#include "common/sheet/named_values.h"
#include "common/sheet/sheet.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

// The longer of two that start alike comes first.
constexpr std::string_view kComparisons[] = {"<=", ">=", "==", "!=", "<", ">", "="};

// Where the comparison starts. A name may itself hold a sign of comparison.
size_t FindComparison(std::string_view text, const std::vector<std::string>& names) {
  size_t longest = 0;
  for (const std::string& name : names) {
    if (text.starts_with(name)) longest = std::max(longest, name.size());
  }
  return text.find_first_of("<>=!", longest);
}

// Holds every integer exactly. NaN if there is no number.
long double Magnitude(const v1::Value& value) {
  if (value.has_integer()) return value.integer();
  if (value.has_flag()) return value.flag() ? 1 : 0;
  return value.has_real() ? value.real() : NAN;
}

absl::StatusOr<v1::Value> ParseLimit(std::string_view text) {
  v1::Value limit;
  if (const std::string word = FoldName(text); word == "true" || word == "false") {
    limit.set_flag(word == "true");
    return limit;
  }
  if (const auto integer = ParseNumber<int64_t>(text)) {
    limit.set_integer(*integer);
  } else if (const auto real = ParseNumber<double>(text); real && !std::isnan(*real)) {
    limit.set_real(*real);
  } else {
    return Invalid("{} is not a number such as 1200.5", Quote(text));
  }
  return limit;
}

}  // namespace

absl::StatusOr<Bound> Bound::Parse(std::string_view text, const Menu& menu) {
  std::vector<std::string> names = AllNames(menu.columns);
  if (AreEstimates(menu.solutions)) {
    std::ranges::move(UncertaintyNames(menu.columns), std::back_inserter(names));
  }
  const size_t at = std::min(FindComparison(text, names), text.size());
  const auto* comparison = std::ranges::find_if(
      kComparisons, [&](std::string_view sign) { return text.substr(at).starts_with(sign); });
  if (comparison == std::end(kComparisons)) {
    return Invalid("expected a name, one of <= < >= > = !=, and a value; in a shell, quote it");
  }
  Bound bound;
  ASSIGN_OR_RETURN(bound.column_, PlaceOf(TrimSpaces(text.substr(0, at)), names, "column"));
  bound.name_ = names[bound.column_];
  bound.admits_less_ = comparison->starts_with('<') || *comparison == "!=";
  bound.admits_greater_ = comparison->starts_with('>') || *comparison == "!=";
  bound.admits_equal_ = comparison->ends_with('=') && *comparison != "!=";
  const std::string_view limit = text.substr(at + comparison->size());
  if (!menu.solutions.empty()) RETURN_IF_ERROR(bound.ReadLimit(limit, menu));
  return bound;
}

absl::Status Bound::ReadLimit(std::string_view text, const Menu& menu) {
  const auto& labels = TraitsOf(menu.columns, column_).ordered_labels();
  ordered_labels_.assign(labels.begin(), labels.end());
  const auto any_value = [&](const auto& holds) {
    return std::ranges::any_of(menu.solutions, holds,
                               [&](const v1::Evaluation& solution) { return ValueIn(solution); });
  };
  const bool is_as_written =
      std::ranges::count(ordered_labels_, text) > 0 ||
      any_value([&](const v1::Value& value) { return value.has_label() && value.label() == text; });
  if (!is_as_written) text = TrimSpaces(text);
  const bool needs_order = admits_less_ != admits_greater_;
  const bool is_variable = column_ < menu.columns.variables_size();
  if (text.empty() && is_variable && !is_as_written && !needs_order) return absl::OkStatus();
  if (!ordered_labels_.empty()) {
    ASSIGN_OR_RETURN(const size_t place, PlaceOf(text, ordered_labels_, "label"));
    limit_.set_label(ordered_labels_[place]);
  } else if (any_value(std::mem_fn(&v1::Value::has_label))) {
    if (needs_order) {
      return Invalid(
          "{} holds labels that have no known order, which take only = and !=; a problem gives "
          "them one by listing them as values",
          Quote(name_));
    }
    limit_.set_label(std::string(text));
  } else if (any_value(HasValue)) {
    ASSIGN_OR_RETURN(limit_, ParseLimit(text));
  } else {
    limit_.set_label(std::string(text));  // Whatever it is, no solution has it.
  }
  return absl::OkStatus();
}

v1::Value Bound::ValueIn(const v1::Evaluation& solution) const {
  if (column_ < solution.variables_size()) return solution.variables(column_);
  const int output = column_ - solution.variables_size();
  const int constraint = output - solution.objectives_size();
  if (constraint >= solution.constraints_size()) {
    return UncertaintyValues(solution)[constraint - solution.constraints_size()];
  }
  v1::Value value;
  value.set_real(constraint < 0 ? solution.objectives(output) : solution.constraints(constraint));
  return value;
}

long double Bound::RankOf(const v1::Value& value) const {
  if (!value.has_label()) return Magnitude(value);
  const auto found = std::ranges::find(ordered_labels_, value.label());
  return found == ordered_labels_.end() ? NAN : found - ordered_labels_.begin();
}

bool Bound::Admits(const v1::Evaluation& solution) const {
  const v1::Value value = ValueIn(solution);
  const bool admits_others = admits_less_ && admits_greater_;
  if (!HasValue(value) || !HasValue(limit_)) {
    return HasValue(value) == HasValue(limit_) ? admits_equal_ : admits_others;
  }
  if (value.has_label() && admits_less_ == admits_greater_) {
    return (value.label() == limit_.label()) == admits_equal_;
  }
  const long double excess = RankOf(value) - RankOf(limit_);
  // As in a constraint, 0.1 + 0.2 is at most 0.3.
  const double slack = value.has_real() ? std::min(std::abs(value.real()) * 1e-12, 1e-6) : 0;
  if (std::abs(excess) <= slack) return admits_equal_;
  return (excess < 0 && admits_less_) || (excess > 0 && admits_greater_);
}

std::string Bound::DescribeColumn(const std::vector<v1::Evaluation>& solutions) const {
  std::set<std::string> labels;
  double least = INFINITY;
  double most = -INFINITY;
  for (const v1::Evaluation& solution : solutions) {
    const v1::Value value = ValueIn(solution);
    if (value.has_label()) labels.insert(value.label());
    if (value.has_flag()) labels.insert(value.flag() ? "true" : "false");
    least = std::fmin(least, static_cast<double>(Magnitude(value)));
    most = std::fmax(most, static_cast<double>(Magnitude(value)));
  }
  if (!labels.empty()) {
    return fmt::format("{} is {} {}", name_, labels.size() == 1 ? "always" : "one of",
                       ListOf({labels.begin(), labels.end()}));
  }
  if (least > most) return name_ + " has no value";
  if (least == most) return fmt::format("{} is always {}", name_, least);
  return fmt::format("{} runs from {} to {}", name_, least, most);
}

}  // namespace physarum::server
