#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "common/sheet/formats.h"
#include "common/spreadsheet.h"

namespace physarum {
namespace {

using Row = Sheet::Row;

// The header is looked for among this many rows that are not empty.
constexpr size_t kRowsSampled = 60;

// The earlier wins a tie, since the names and numbers between semicolons may hold commas.
constexpr std::string_view kDelimiters = "\t;,| ";

// Splits text into rows of fields, as RFC 4180 has it but with any line ending.
class RowScanner {
 public:
  RowScanner(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  // Passes over empty rows. At the end, the row has no fields.
  absl::StatusOr<Row> Next() {
    while (!rest_.empty()) {
      Row row{.number = ++rows_seen_};
      do {
        ASSIGN_OR_RETURN(row.fields.emplace_back().text, TakeField());
        RETURN_IF_ERROR(CheckFieldCount(row.fields.size()));
      } while (Take(delimiter_));
      Take('\r');
      Take('\n');
      if (delimiter_ == ' ') std::erase_if(row.fields, IsEmpty);
      if (!std::ranges::all_of(row.fields, IsEmpty)) return row;
    }
    return Row();
  }

  static bool IsEmpty(const Sheet::Field& field) { return field.text.empty(); }

 private:
  bool Take(char letter) {
    if (!rest_.starts_with(letter)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view TakeUntil(std::string_view stops) {
    const std::string_view taken = rest_.substr(0, rest_.find_first_of(stops));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  absl::StatusOr<std::string> TakeField() {
    while (delimiter_ != ' ' && Take(' ')) {
    }
    std::string text;
    for (bool is_first = true; Take('"'); is_first = false) {
      if (!is_first) text += '"';
      text += TakeUntil("\"");
      if (!Take('"')) return Invalid("row {}: a quote is opened and never closed", rows_seen_);
    }
    text += TrimSpaces(TakeUntil(std::string{delimiter_, '\r', '\n'}));
    return text.starts_with('\'') && LooksLikeAFormula(text) ? text.substr(1) : text;
  }

  std::string_view rest_;
  const char delimiter_;
  size_t rows_seen_ = 0;
};

bool IsNumber(const Sheet::Field& field) {
  return PlainNumeral(field.text, DecimalMark::kPoint) ||
         PlainNumeral(field.text, DecimalMark::kComma);
}

// Up to its last field that is not empty.
size_t WidthOf(const Row& row) {
  size_t width = row.fields.size();
  while (width > 0 && row.fields[width - 1].text.empty()) --width;
  return width;
}

// One way to read a file, and how well that fits it.
struct Layout {
  char delimiter = ',';
  size_t first_row = 0;  // The number of the header, or if there is none, of the first row of data.
  bool has_header = true;
  size_t names_found = 0;
  size_t rows_that_fit = 0;

  auto merit() const { return std::tuple(names_found, rows_that_fit); }
};

size_t CountNames(const Row& row, const std::set<std::string>& expected) {
  return std::ranges::count_if(row.fields, [&](const Sheet::Field& field) {
    return expected.contains(FoldName(field.text));
  });
}

// For want of known names: the row above the first that is as wide as most and holds a number.
size_t GuessHeader(const std::vector<Row>& rows) {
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

Layout TryDelimiter(std::string_view text, char delimiter, const std::set<std::string>& expected) {
  std::vector<Row> rows;
  for (RowScanner scanner(text, delimiter); rows.size() < kRowsSampled;) {
    absl::StatusOr<Row> row = scanner.Next();
    if (!row.ok() || row->fields.empty()) break;
    rows.push_back(*std::move(row));
  }
  if (rows.empty()) return {.delimiter = delimiter};
  // Of rows with as many names, such as a title that is one of them, the widest is the header.
  auto header = std::ranges::max_element(
      rows, {}, [&](const Row& row) { return std::pair(CountNames(row, expected), WidthOf(row)); });
  const size_t names_found = CountNames(*header, expected);
  if (names_found == 0) header = rows.begin() + GuessHeader(rows);
  const bool has_header = names_found > 0 || !std::ranges::all_of(header->fields, IsNumber);
  const size_t width = header->fields.size();
  const auto fits = [&](const Row& row) { return width > 1 && row.fields.size() == width; };
  const size_t rows_that_fit = std::count_if(header, rows.end(), fits);
  // Spaces also part the words of a name, so they must part every row alike.
  if (delimiter == ' ' && std::cmp_less(rows_that_fit, rows.end() - header)) return {};
  return {delimiter, header->number, has_header, names_found, rows_that_fit};
}

Layout FindLayout(std::string_view text, const std::vector<std::string>& expected_names) {
  std::set<std::string> expected;
  for (const std::string& name : expected_names) expected.insert(FoldName(name));
  Layout best = TryDelimiter(text, ',', expected);
  for (const char delimiter : kDelimiters) {
    const Layout layout = TryDelimiter(text, delimiter, expected);
    const bool wins_a_tie = best.delimiter == ',' && layout.rows_that_fit > 0 &&
                            kDelimiters.find(delimiter) < kDelimiters.find(',');
    if (layout.merit() > best.merit() || (layout.merit() == best.merit() && wins_a_tie)) {
      best = layout;
    }
  }
  return best;
}

bool IsComment(const Row& row, size_t width) {
  return width > 1 && row.fields.size() == 1 && row.fields[0].text.starts_with('#');
}

}  // namespace

absl::StatusOr<Sheet::Contents> ReadCsv(std::string_view text,
                                        const std::vector<std::string>& expected_names) {
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // How DOS ends a file.
  const Layout layout = FindLayout(text, expected_names);
  Sheet::Contents contents{.delimiter = layout.delimiter, .has_header = layout.has_header};
  std::vector<std::string>& names = contents.names;
  for (RowScanner scanner(text, layout.delimiter);;) {
    ASSIGN_OR_RETURN(Row row, scanner.Next());
    if (row.fields.empty()) break;
    if (row.number < layout.first_row) continue;
    if (names.empty()) {
      for (const Sheet::Field& field : row.fields) {
        names.push_back(layout.has_header ? field.text : std::to_string(names.size() + 1));
      }
    }
    // Files that were joined have their header more than once.
    const bool is_header =
        layout.has_header && std::ranges::equal(row.fields, names, {}, &Sheet::Field::text);
    if (is_header || IsComment(row, names.size())) continue;
    if (WidthOf(row) > names.size()) {
      return Invalid("row {} has {} fields, but row {} has {}{}", row.number, WidthOf(row),
                     layout.first_row, names.size(),
                     layout.delimiter == ',' ? "; a value with a comma needs quotes" : "");
    }
    contents.rows.push_back(std::move(row));
    RETURN_IF_ERROR(CheckFieldCount(contents.rows.size() * names.size()));
  }
  if (names.empty()) return Invalid("the file is empty");
  return contents;
}

}  // namespace physarum
