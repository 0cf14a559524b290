#include "common/sheet/sheet.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "common/encoding.h"
#include "common/sheet/formats.h"
#include "common/status.h"
#include "common/text.h"
#include "common/unicode.h"

namespace physarum {
namespace {

constexpr std::string_view kSpaces[] = {" ",      "\t",     "\r",     "\n",
                                        "\u00A0", "\u202F", "\u200B", "\uFEFF"};

absl::StatusOr<Sheet::Contents> ReadAnyFormat(std::string_view bytes,
                                              const std::vector<std::string>& expected_names) {
  if (bytes.starts_with("PK\x03\x04")) return ReadWorkbook(bytes, expected_names);
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    return Invalid(
        "this is an .xls workbook, or one with a password; save the sheet as CSV or plain .xlsx");
  }
  ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  return LooksLikeJson(text) ? ReadJsonTable(text) : ReadCsv(text, expected_names);
}

}  // namespace

bool MeansNoValue(std::string_view text) {
  constexpr std::string_view kWords[] = {"",     "-",   "na",   "n/a", "#n/a",
                                         "<na>", "nan", "none", "null"};
  return text.size() <= 4 && std::ranges::count(kWords, FoldName(text)) > 0;
}

std::string_view TrimSpaces(std::string_view text) {
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    if (text.empty() || (absl::ascii_isgraph(text.front()) && absl::ascii_isgraph(text.back()))) {
      break;
    }
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string FoldName(std::string_view name) {
  std::string folded;
  for (char letter : absl::StrReplaceAll(FoldCase(TrimSpaces(name)), {{"\u00A0", " "}})) {
    if (absl::ascii_isspace(letter)) letter = '_';
    if (letter != '_' || !folded.ends_with('_')) folded += letter;
  }
  return folded;
}

absl::StatusOr<Sheet> Sheet::Read(std::string_view bytes,
                                  const std::vector<std::string>& expected_names) {
  ASSIGN_OR_RETURN(Contents contents, ReadAnyFormat(bytes, expected_names));
  RETURN_IF_ERROR(CheckFieldCount(contents.rows.size() * contents.names.size()));
  return Sheet(std::move(contents));
}

Sheet::Sheet(Contents contents) : contents_(std::move(contents)), column_marks_(names().size()) {
  for (const std::string& name : names()) folded_names_.push_back(FoldName(name));
  for (Row& row : contents_.rows) {
    row.fields.resize(names().size());
    for (size_t column = 0; column < names().size(); ++column) {
      // How a workbook stores its numbers says nothing of how its author types them.
      if (row.fields[column].is_number && contents_.delimiter == 0) continue;
      column_marks_[column].Observe(TrimSpaces(row.fields[column].text));
    }
  }
  for (const MarkEvidence& marks : column_marks_) {
    file_marks_.point |= marks.point;
    file_marks_.comma |= marks.comma;
  }
}

const ColumnTraits& Sheet::traits(size_t column) const {
  static const ColumnTraits kNone;
  const auto found = contents_.traits.find(names()[column]);
  return found == contents_.traits.end() ? kNone : found->second;
}

absl::StatusOr<std::optional<size_t>> Sheet::Find(std::string_view name,
                                                  const std::vector<std::string>& rivals) const {
  const std::string folded = FoldName(name);
  std::vector<size_t> exact;
  std::vector<size_t> alike;
  for (size_t column = 0; column < names().size(); ++column) {
    if (folded_names_[column] != folded) continue;
    if (names()[column] == name) {
      exact.push_back(column);
    } else if (std::ranges::count(rivals, names()[column]) == 0) {
      alike.push_back(column);
    }
  }
  const std::vector<size_t>& found = exact.empty() ? alike : exact;
  if (found.empty()) return std::nullopt;
  if (found.size() == 1) return found[0];
  return Invalid("columns {} and {} could both be {}; rename one", found[0] + 1, found[1] + 1,
                 Quote(name));
}

absl::StatusOr<size_t> Sheet::Require(std::string_view name,
                                      const std::vector<std::string>& rivals) const {
  ASSIGN_OR_RETURN(const std::optional<size_t> column, Find(name, rivals));
  if (column) return *column;
  if (!contents_.has_header)
    return Invalid("there is no header to name the column {}", Quote(name));
  return Invalid("there is no column {} among {}{}", Quote(name), ListOf(names()),
                 Suggest(name, names()));
}

// For a number such as 1,234, which reads both ways.
std::optional<DecimalMark> Sheet::MarkFor(size_t column, std::string_view text) const {
  if (const auto mark = column_marks_[column].verdict()) return mark;
  const bool has_comma = text.find(',') != std::string_view::npos;
  if (!has_comma && contents_.delimiter == ',') return DecimalMark::kPoint;
  if (const auto mark = file_marks_.verdict()) return mark;
  if (has_comma != (contents_.delimiter == ';')) return std::nullopt;
  return has_comma ? DecimalMark::kComma : DecimalMark::kPoint;
}

absl::StatusOr<std::string> Sheet::Numeral(const Row& row, size_t column) const {
  const std::string_view text = TrimSpaces(row.fields[column].text);
  const std::optional<std::string> by_point = PlainNumeral(text, DecimalMark::kPoint);
  if (by_point && row.fields[column].is_number) return *by_point;
  const std::optional<std::string> by_comma = PlainNumeral(text, DecimalMark::kComma);
  if (!by_point && !by_comma) {
    if (MeansNoValue(text)) return "";
    return Fault(row, column, Quote(text) + " is not a number");
  }
  if (!by_point || !by_comma || by_point == by_comma) return by_point ? *by_point : *by_comma;
  if (const auto mark = MarkFor(column, text)) {
    return *mark == DecimalMark::kPoint ? *by_point : *by_comma;
  }
  return Fault(row, column,
               fmt::format("{} could be {} or {}; save the file without thousands separators, or "
                           "with another number of decimals",
                           Quote(text), *by_point, *by_comma));
}

absl::StatusOr<double> Sheet::Number(const Row& row, size_t column) const {
  ASSIGN_OR_RETURN(const std::string numeral, Numeral(row, column));
  double number = NAN;
  if (std::from_chars(numeral.data(), numeral.data() + numeral.size(), number).ec ==
      std::errc::result_out_of_range) {
    return Fault(row, column, Quote(numeral) + " is beyond the range of numbers");
  }
  return number;
}

absl::Status Sheet::Fault(const Row& row, size_t column, std::string_view cause) const {
  if (row.number == 0) return Invalid("{}: {}", names()[column], cause);
  return Invalid("row {}, column {}: {}", row.number, Quote(names()[column]), cause);
}

}  // namespace physarum
