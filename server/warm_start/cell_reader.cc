#include "server/warm_start/cell_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "common/status.h"
#include "common/text.h"
#include "common/unicode.h"

namespace physarum::server {

absl::StatusOr<int64_t> CellReader::IndexOf(size_t axis, const Sheet::Row& row, size_t column) {
  const std::string& text = row.fields[column].text;
  const bool may_be_inactive = problem_.space().grid[axis].condition != nullptr;
  if (may_be_inactive && text.empty()) return core::kInactive;
  if (const auto found = known_[axis].find(text); found != known_[axis].end()) return found->second;
  ASSIGN_OR_RETURN(const int64_t index, Locate(problem_.domain(axis), row, column));
  return known_[axis][text] = index;
}

absl::StatusOr<int64_t> CellReader::Locate(const core::Domain& domain, const Sheet::Row& row,
                                           size_t column) const {
  const std::string& text = row.fields[column].text;
  const auto fault = [&](const std::string& cause) {
    return sheet_.Fault(row, column, text.empty() ? "it has no value" : Quote(text) + cause);
  };
  if (const std::vector<std::string>& labels = domain.labels(); !labels.empty()) {
    auto label = std::ranges::find(labels, text);
    if (label == labels.end()) {
      const bool is_none = text.empty() && spells_none_as_empty_;
      const std::string tidy = is_none ? "None" : ComposeAccents(TrimSpaces(text));
      label = std::ranges::find(labels, tidy, [](const auto& own) { return ComposeAccents(own); });
    }
    if (label != labels.end()) return label - labels.begin();
    return fault(" is not one of " + ListOf(labels) + Suggest(text, labels));
  }
  if (std::holds_alternative<bool>(domain.ValueAt(0))) {
    const std::string word = FoldName(text);
    const double number = sheet_.Number(row, column).value_or(-1);
    if (word == "false" || word == "no" || number == 0) return 0;
    if (word == "true" || word == "yes" || number == 1) return 1;
    return fault(" is neither true nor false");
  }
  ASSIGN_OR_RETURN(const std::string numeral, sheet_.Numeral(row, column));
  long double number = 0;  // Holds every 64-bit integer.
  if (std::from_chars(numeral.data(), numeral.data() + numeral.size(), number).ec != std::errc() ||
      std::isinf(number)) {
    return fault(" is not a number");
  }
  if (double exact = 0; domain.is_continuous()) {  // Rounding twice might miss by a bit.
    std::from_chars(numeral.data(), numeral.data() + numeral.size(), exact);
    if (std::isnormal(exact)) number = exact;
  }
  const core::Domain::Match match = domain.Nearest(number);
  if (match.is_same) return match.index;
  return fault(" is not on the grid; the nearest value is " +
               core::FormatValue(domain.ValueAt(match.index)));
}

}  // namespace physarum::server
