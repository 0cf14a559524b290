#include "common/sheet/summary_rows.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum {
namespace {

// With fewer, a design might well fit by chance.
constexpr size_t kFewestColumnsSummed = 2;
constexpr size_t kFewestNumbersSummed = 2;
constexpr size_t kFewestNumbersAveraged = 3;

constexpr size_t kMostSummaryRows = 10;

enum class Summary { kSum, kMean, kOther };

// Such a row starts with its word, which no row above has there, and has no other words.
std::optional<Summary> SummaryNamedBy(const Sheet& sheet, size_t place,
                                      const std::function<bool(const std::string&)>& is_label) {
  using enum Summary;
  static const std::map<std::string, Summary> kWords = {
      {"total", kSum},    {"totals", kSum}, {"grand_total", kSum}, {"sum", kSum},
      {"average", kMean}, {"avg", kMean},   {"mean", kMean},       {"median", kOther},
      {"min", kOther},    {"max", kOther},  {"minimum", kOther},   {"maximum", kOther},
      {"sd", kOther},     {"std", kOther},  {"stdev", kOther},     {"count", kOther}};
  const Sheet::Row& row = sheet.rows()[place];
  std::optional<Summary> summary;
  for (size_t column = 0; column < row.fields.size(); ++column) {
    std::string_view text = TrimSpaces(row.fields[column].text);
    if (text.empty() || (summary && (text == "#DIV/0!" || sheet.Number(row, column).ok())))
      continue;
    if (text.ends_with(':')) text.remove_suffix(1);
    const auto found = kWords.find(FoldName(text));
    if (summary || found == kWords.end() || (is_label && is_label(found->first)))
      return std::nullopt;
    const auto has_it = [&](const Sheet::Row& other) {
      return other.fields[column].text == row.fields[column].text;
    };
    if (std::ranges::any_of(absl::MakeConstSpan(sheet.rows()).first(place), has_it)) {
      return std::nullopt;
    }
    summary = found->second;
  }
  return summary;
}

// Half a unit of the last digit that is shown.
double RoundingOf(std::string_view numeral) {
  const size_t end = std::min(numeral.find_first_of("eE"), numeral.size());
  const size_t decimals = end - std::min(numeral.find('.'), end - 1) - 1;
  const double exponent =
      end < numeral.size() ? ParseNumber<double>(numeral.substr(end + 1)).value_or(0) : 0;
  return std::pow(10, exponent - static_cast<double>(decimals)) / 2;
}

bool SumsUp(const Sheet& sheet, const Sheet::Row& row, Summary summary,
            absl::Span<const Sheet::Row> data) {
  if (summary == Summary::kOther) return false;
  const bool is_mean = summary == Summary::kMean;
  size_t columns = 0;
  for (size_t column = 0; column < row.fields.size(); ++column) {
    const double shown = sheet.Number(row, column).value_or(NAN);
    if (!std::isfinite(shown)) continue;
    double sum = 0;
    size_t count = 0;
    bool is_new = true;  // A value that other rows have too is no sign of arithmetic.
    for (const Sheet::Row& other : data) {
      const double number = sheet.Number(other, column).value_or(NAN);
      if (std::isnan(number)) continue;
      sum += number;
      ++count;
      is_new = is_new && number != shown;
    }
    if (count < (is_mean ? kFewestNumbersAveraged : kFewestNumbersSummed)) continue;
    const double exact = is_mean ? sum / static_cast<double>(count) : sum;
    const double slack = RoundingOf(*sheet.Numeral(row, column)) + 1e-9 * std::abs(shown);
    if (std::abs(exact - shown) > slack) return false;
    if (is_new) ++columns;
  }
  return columns >= kFewestColumnsSummed;
}

}  // namespace

size_t CountSummaryRows(const Sheet& sheet,
                        const std::function<bool(const std::string&)>& is_label) {
  const absl::Span<const Sheet::Row> rows = sheet.rows();
  std::vector<Summary> summaries;  // From the last row up.
  while (summaries.size() < std::min(rows.size(), kMostSummaryRows)) {
    const auto summary = SummaryNamedBy(sheet, rows.size() - summaries.size() - 1, is_label);
    if (!summary) break;
    summaries.push_back(*summary);
  }
  for (size_t count = summaries.size(); count > 0; --count) {
    const absl::Span<const Sheet::Row> data = rows.first(rows.size() - count);
    for (size_t i = 0; i < count; ++i) {
      if (SumsUp(sheet, rows[rows.size() - i - 1], summaries[i], data)) return count;
    }
  }
  return 0;
}

absl::Status RefuseSummaryRow(const Sheet::Row& row) {
  return Invalid("row {} is a total or the like of the rows above, and no design; delete it",
                 row.number);
}

}  // namespace physarum
