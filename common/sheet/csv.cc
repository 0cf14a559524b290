#include <algorithm>
#include <tuple>
#include <utility>

#include "common/sheet/formats.h"
#include "common/sheet/header.h"
#include "common/spreadsheet.h"

namespace physarum {
namespace {

using Row = Sheet::Row;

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
        ASSIGN_OR_RETURN(row.fields.emplace_back(), TakeField());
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

  absl::StatusOr<Sheet::Field> TakeField() {
    while (delimiter_ != ' ' && Take(' ')) {
    }
    const bool is_quoted = rest_.starts_with('"');
    std::string text;
    for (bool is_first = true; Take('"'); is_first = false) {
      if (!is_first) text += '"';
      text += TakeUntil("\"");
      if (!Take('"')) return Invalid("row {}: a quote is opened and never closed", rows_seen_);
    }
    text += TrimSpaces(TakeUntil(std::string{delimiter_, '\r', '\n'}));
    return Sheet::Field{.text = UndoInert(text), .is_text = is_quoted && text.empty()};
  }

  std::string_view rest_;
  const char delimiter_;
  size_t rows_seen_ = 0;
};

// One way to read a file, and how well that fits it.
struct Layout {
  char delimiter = ',';
  size_t first_row = 0;  // The number of the header, or if there is none, of the first row of data.
  bool has_header = true;
  size_t names_found = 0;
  size_t rows_that_fit = 0;

  auto merit() const { return std::tuple(names_found, rows_that_fit); }
};

Layout TryDelimiter(std::string_view text, char delimiter,
                    const std::vector<std::string>& expected) {
  std::vector<Row> rows;
  for (RowScanner scanner(text, delimiter); rows.size() < kRowsSampled;) {
    absl::StatusOr<Row> row = scanner.Next();
    if (!row.ok() || row->fields.empty()) break;
    rows.push_back(*std::move(row));
  }
  if (rows.empty()) return {.delimiter = delimiter};
  Header found = FindHeader(rows, expected);
  // Between spaces, the words of a comment above bare numbers would pass for a header.
  const auto first = std::ranges::find_if(
      rows, [](const Row& row) { return !row.fields[0].text.starts_with('#'); });
  if (delimiter == ' ' && found.names_found == 0 && first != rows.end()) {
    const Header bare = FindHeader(absl::MakeConstSpan(&*first, rows.end() - first), {});
    if (!bare.exists) found = {.place = bare.place + (first - rows.begin()), .exists = false};
  }
  const auto header = rows.begin() + static_cast<std::ptrdiff_t>(found.place);
  const size_t width = header->fields.size();
  const auto fits = [&](const Row& row) { return width > 1 && row.fields.size() == width; };
  const size_t rows_that_fit = std::count_if(header, rows.end(), fits);
  // Spaces also part the words of a name, so they must part every row alike.
  if (delimiter == ' ' && std::cmp_less(rows_that_fit, rows.end() - header)) return {};
  return {delimiter, header->number, found.exists, found.names_found, rows_that_fit};
}

Layout FindLayout(std::string_view text, const std::vector<std::string>& expected) {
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

}  // namespace

absl::StatusOr<Sheet::Contents> ReadCsv(std::string_view text,
                                        const std::vector<std::string>& expected_names) {
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // How DOS ends a file.
  const Layout layout = FindLayout(text, expected_names);
  Sheet::Contents contents{.delimiter = layout.delimiter, .has_header = layout.has_header};
  for (RowScanner scanner(text, layout.delimiter);;) {
    ASSIGN_OR_RETURN(Row row, scanner.Next());
    if (row.fields.empty()) break;
    RETURN_IF_ERROR(AppendRow(std::move(row), layout.first_row, contents));
  }
  if (contents.names.empty()) return Invalid("the file is empty");
  TakeRowOfUnits(contents);
  return contents;
}

}  // namespace physarum
