#include "common/sheet/header.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/sheet/formats.h"

namespace physarum {
namespace {

using Row = Sheet::Row;

constexpr size_t kLongestUnit = 40;

bool IsNumber(const Sheet::Field& field) {
  return PlainNumeral(field.text, DecimalMark::kPoint) ||
         PlainNumeral(field.text, DecimalMark::kComma);
}

// For want of known names: the row above the first that is as wide as most and holds a number.
size_t GuessHeader(absl::Span<const Row> rows) {
  std::map<size_t, size_t> rows_of_width;
  for (const Row& row : rows) ++rows_of_width[WidthOf(row)];
  const size_t usual = std::ranges::max_element(rows_of_width, {}, [](const auto& entry) {
                         return std::pair(entry.second, entry.first);
                       })->first;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (WidthOf(rows[i]) < usual || std::ranges::none_of(rows[i].fields, IsNumber)) continue;
    size_t header = 0;
    while (header < i && WidthOf(rows[header]) < usual) ++header;
    while (header + 1 < i && WidthOf(rows[header + 1]) >= usual &&
           std::ranges::none_of(rows[header + 1].fields, IsNumber)) {
      ++header;
    }
    return header;
  }
  return 0;
}

bool IsComment(const Row& row, size_t width) {
  return width > 1 && row.fields.size() == 1 && row.fields[0].text.starts_with('#');
}

std::string_view WithoutBrackets(std::string_view text) {
  const bool has_brackets = (text.starts_with('(') && text.ends_with(')')) ||
                            (text.starts_with('[') && text.ends_with(']'));
  return has_brackets ? TrimSpaces(text.substr(1, text.size() - 2)) : text;
}

// Such as m2 or 1/s, and not a result such as $12, 5 kg, #DIV/0! or failed.
bool CouldBeAUnit(std::string_view text) {
  const std::string word = FoldName(text);
  if (text.size() > kLongestUnit || word == "failed" || word == "infeasible") return false;
  if (text.size() > 1 && (text[0] == '#' || text[0] == '=')) return false;
  const std::string_view start = text.substr(0, text.find_first_of("0123456789"));
  return start == text || text.starts_with("1/") || std::ranges::any_of(start, absl::ascii_isalpha);
}

}  // namespace

size_t WidthOf(const Row& row) {
  size_t width = row.fields.size();
  while (width > 0 && row.fields[width - 1].text.empty()) --width;
  return width;
}

Header FindHeader(absl::Span<const Row> rows, const std::vector<std::string>& expected_names) {
  std::set<std::string> expected;
  for (const std::string& name : expected_names) expected.insert(FoldName(name));
  const auto count_names = [&](const Row& row) -> size_t {
    return std::ranges::count_if(row.fields, [&](const Sheet::Field& field) {
      return expected.contains(FoldName(field.text));
    });
  };
  // Of rows with as many names, such as a title that is one of them, the widest is the header.
  const Row* best = std::ranges::max_element(
      rows, {}, [&](const Row& row) { return std::pair(count_names(row), WidthOf(row)); });
  if (const size_t names_found = count_names(*best); names_found > 0) {
    return {.place = static_cast<size_t>(best - rows.begin()), .names_found = names_found};
  }
  const size_t place = GuessHeader(rows);
  return {.place = place, .exists = !std::ranges::all_of(rows[place].fields, IsNumber)};
}

absl::Status AppendRow(Row row, size_t header_number, Sheet::Contents& contents) {
  std::vector<std::string>& names = contents.names;
  if (row.number < header_number) return absl::OkStatus();
  if (names.empty()) {
    for (const Sheet::Field& field : row.fields) {
      names.push_back(contents.has_header ? field.text : std::to_string(names.size() + 1));
    }
  }
  // Files that were joined have their header more than once.
  const bool is_header =
      contents.has_header && std::ranges::equal(row.fields, names, {}, &Sheet::Field::text);
  if (is_header || IsComment(row, names.size())) return absl::OkStatus();
  if (WidthOf(row) > names.size()) {
    return Invalid("row {} has {} fields, but row {} has {}{}", row.number, WidthOf(row),
                   header_number, names.size(),
                   contents.delimiter == ',' ? "; a value with a comma needs quotes" : "");
  }
  contents.rows.push_back(std::move(row));
  return CheckFieldCount(contents.rows.size() * names.size());
}

void TakeRowOfUnits(Sheet::Contents& contents) {
  if (contents.rows.size() < 2 || !contents.has_header) return;
  const Row& first = contents.rows[0];
  const auto below = absl::MakeConstSpan(contents.rows).subspan(1);
  std::map<std::string, ColumnTraits> traits;
  bool has_unit_above_numbers = false;
  for (size_t column = 0; column < WidthOf(first); ++column) {
    const std::string_view text = TrimSpaces(first.fields[column].text);
    const std::string_view unit = WithoutBrackets(text);
    if (unit.empty()) continue;
    const bool is_bracketed = unit != text;
    if (IsNumber(first.fields[column]) || !(is_bracketed || CouldBeAUnit(unit))) return;
    const auto is_blank = [&](const Row& row) {
      return column >= row.fields.size() || MeansNoValue(row.fields[column].text);
    };
    const bool has_numbers = std::ranges::any_of(
        below, [&](const Row& row) { return !is_blank(row) && IsNumber(row.fields[column]); });
    const bool has_words = std::ranges::any_of(below, [&](const Row& row) {
      return !is_blank(row) && CouldBeAUnit(row.fields[column].text);
    });
    // Above other words, it may be one more label.
    if (has_words && !is_bracketed && unit != "-") return;
    if (!MeansNoValue(unit)) traits[contents.names[column]].unit = unit;
    const bool is_a_gap = MeansNoValue(unit) && unit != "-";
    has_unit_above_numbers = has_unit_above_numbers || (has_numbers && !is_a_gap);
  }
  if (!has_unit_above_numbers) return;
  contents.traits = std::move(traits);
  contents.units_row = first.number;
  contents.rows.erase(contents.rows.begin());
}

}  // namespace physarum
