#include "server/warm_start/cell_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "common/sheet/summary_rows.h"
#include "common/status.h"
#include "common/text.h"
#include "common/unicode.h"

namespace physarum::server {
namespace {

// It holds every 64-bit integer. NaN unless the whole text is a finite number.
long double WideNumber(std::string_view text) {
  long double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() && std::isfinite(number) ? number : NAN;
}

template <typename Fits>
std::optional<int64_t> OnlyLabelThat(const std::vector<std::string>& labels, Fits fits) {
  const auto first = std::ranges::find_if(labels, fits);
  if (first == labels.end() || std::any_of(first + 1, labels.end(), fits)) return std::nullopt;
  return first - labels.begin();
}

}  // namespace

absl::StatusOr<int64_t> CellReader::IndexOf(size_t axis, const Sheet::Row& row, size_t column) {
  const absl::StatusOr<int64_t> entry = EntryOf(axis, row, column);
  if (!entry.ok()) return absl::InvalidArgumentError(entry.status().message());
  if (*entry != core::kInactive || problem_.space().grid[axis].condition) return *entry;
  return sheet_.Fault(row, column, "it has no value");
}

absl::StatusOr<int64_t> CellReader::EntryOf(size_t axis, const Sheet::Row& row, size_t column) {
  const core::Domain& domain = problem_.domain(axis);
  const Sheet::Field& field = row.fields[column];
  if (domain.is_continuous()) return Locate(domain, row, column);  // Its values seldom recur.
  // As text, 1.234 may be another number.
  const std::string key = (field.is_number ? "n" : "t") + field.text;
  if (const auto found = known_[axis].find(key); found != known_[axis].end()) return found->second;
  ASSIGN_OR_RETURN(const int64_t entry, Locate(domain, row, column));
  return known_[axis][key] = entry;
}

size_t CellReader::CountSummaryRows() const {
  return physarum::CountSummaryRows(sheet_, [this](const std::string& word) {
    for (size_t axis = 0; axis < problem_.variables().size(); ++axis) {
      const bool is_as_before = axis > 0 && problem_.variables()[axis].declaration ==
                                                problem_.variables()[axis - 1].declaration;
      if (is_as_before) continue;
      if (std::ranges::count(problem_.domain(axis).labels(), word, FoldName) > 0) return true;
    }
    return false;
  });
}

absl::StatusOr<int64_t> CellReader::Locate(const core::Domain& domain, const Sheet::Row& row,
                                           size_t column) const {
  const std::string& text = row.fields[column].text;
  const std::vector<std::string>& labels = domain.labels();
  if (const std::optional<int64_t> label = FindLabel(labels, row, column)) return *label;
  if (MeansNoValue(text)) return core::kInactive;
  if (!labels.empty()) {
    return Fault(absl::StatusCode::kNotFound, row, column,
                 "is not one of " + ListOf(labels) + Suggest(text, labels));
  }
  if (!std::holds_alternative<bool>(domain.ValueAt(0))) return LocateNumber(domain, row, column);
  const std::string word = FoldName(text);
  const double number = sheet_.Number(row, column).value_or(-1);
  if (word == "false" || word == "no" || number == 0) return 0;
  if (word == "true" || word == "yes" || number == 1) return 1;
  return Fault(absl::StatusCode::kInvalidArgument, row, column, "is neither true nor false");
}

absl::StatusOr<int64_t> CellReader::LocateNumber(const core::Domain& domain, const Sheet::Row& row,
                                                 size_t column) const {
  using enum absl::StatusCode;
  ASSIGN_OR_RETURN(const std::string numeral, sheet_.Numeral(row, column));
  long double number = WideNumber(numeral);
  if (std::isnan(number)) return Fault(kInvalidArgument, row, column, "is not a number");
  if (double exact = 0; domain.is_continuous()) {  // Rounding twice might miss by a bit.
    std::from_chars(numeral.data(), numeral.data() + numeral.size(), exact);
    if (std::isnormal(exact)) number = exact;
  }
  const core::Domain::Match match = domain.Nearest(number);
  if (match.is_same) return match.index;
  return Fault(match.is_outside ? kOutOfRange : kInvalidArgument, row, column,
               fmt::format("is {}; the nearest value is {}",
                           domain.is_continuous() ? "out of range" : "not on the grid",
                           core::FormatValue(domain.ValueAt(match.index))));
}

std::optional<int64_t> CellReader::FindLabel(const std::vector<std::string>& labels,
                                             const Sheet::Row& row, size_t column) const {
  if (labels.empty()) return std::nullopt;
  const auto only = [&](const auto& form_of, const auto& wanted) {
    return OnlyLabelThat(labels, [&](const std::string& own) { return form_of(own) == wanted; });
  };
  const std::string& text = row.fields[column].text;
  if (const auto label = only(std::identity(), text)) return label;
  if (text.empty()) {
    if (!spells_none_as_empty_) return std::nullopt;
    if (const auto label = only(std::identity(), "None")) return label;
    return OnlyLabelThat(labels, [](const std::string& own) {
      return FoldName(own) == "none" || FoldName(own) == "null";
    });
  }
  if (const auto label = only(ComposeAccents, ComposeAccents(TrimSpaces(text)))) return label;
  if (const auto label = only(FoldName, FoldName(text))) return label;
  return only(WideNumber, WideNumber(sheet_.Numeral(row, column).value_or("")));
}

absl::Status CellReader::Fault(absl::StatusCode code, const Sheet::Row& row, size_t column,
                               const std::string& cause) const {
  const std::string fault = Quote(row.fields[column].text) + " " + cause;
  return {code, sheet_.Fault(row, column, fault).message()};
}

}  // namespace physarum::server
