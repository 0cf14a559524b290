#include "common/sheet/worksheet.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "common/sheet/formats.h"
#include "common/spreadsheet.h"
#include "common/text.h"

namespace physarum {
namespace {

constexpr size_t kMostColumns = 16'384;
constexpr size_t kMostTextBytes = size_t{128} << 20;  // Many cells may share one long string.

// A control character is written like _x000D_, and the underscore of such a text like _x005F_.
std::string Unescape(std::string_view text) {
  constexpr size_t kEscapeSize = 7;
  std::string plain;
  while (!text.empty()) {
    uint32_t code = 0;
    const bool is_escape = text.starts_with("_x00") && text.size() >= kEscapeSize &&
                           text[kEscapeSize - 1] == '_' &&
                           absl::SimpleHexAtoi({&text[2], 4}, &code) && code < 0x80;
    plain += is_escape ? static_cast<char>(code) : text[0];
    text.remove_prefix(is_escape ? kEscapeSize : 1);
  }
  return plain;
}

// Gathers a string from its runs, without their phonetic guides.
class RichText {
 public:
  void Open(std::string_view name) { is_phonetic_ = is_phonetic_ || name == "rPh"; }

  void Close(std::string_view name, std::string_view text) {
    if (name == "t" && !is_phonetic_) text_ += Unescape(text);
    if (name == "rPh") is_phonetic_ = false;
  }

  std::string Take() { return std::exchange(text_, ""); }

 private:
  std::string text_;
  bool is_phonetic_ = false;
};

// Excel writes 0.1 as 0.10000000000000001.
Sheet::Field NumberField(const std::string& text) {
  double number = 0;
  if (!absl::SimpleAtod(text, &number) || !std::isfinite(number)) return {text};
  const bool is_whole = text.find_first_not_of("-0123456789") == std::string::npos;
  return {.text = is_whole ? text : FormatNumber(number), .is_number = true};
}

class WorksheetReader {
 public:
  explicit WorksheetReader(const std::vector<std::string>& strings) : strings_(strings) {}

  absl::Status Open(const XmlElement& element) {
    inline_text_.Open(element.name());
    if (element.name() == "row") {
      if (size_t number = 0;
          absl::SimpleAtoi(std::string(element.Attribute("r")), &number) && number > 0) {
        row_number_ = number;
      } else {
        ++row_number_;
      }
      cell_ = {};
    }
    if (element.name() != "c") return absl::OkStatus();
    size_t column = 0;
    for (const char letter : element.Attribute("r")) {
      if (!absl::ascii_isupper(letter) || column > kMostColumns) break;
      column = 26 * column + (letter - 'A' + 1);
    }
    cell_ = {column > 0 ? column : cell_.column + 1, std::string(element.Attribute("t"))};
    if (cell_.column <= kMostColumns) return absl::OkStatus();
    return Invalid("it has more than {} columns", kMostColumns);
  }

  absl::Status Close(std::string_view name, std::string_view text) {
    inline_text_.Close(name, text);
    if (name == "v") cell_.value = text;
    if (name == "f") cell_.formula = fmt::format("={}", text);
    if (name != "c" || cell_.column == 0) return absl::OkStatus();
    ASSIGN_OR_RETURN(Sheet::Field field, TakeField());
    if (TrimSpaces(field.text).empty()) return absl::OkStatus();
    text_bytes_ += field.text.size();
    if (text_bytes_ > kMostTextBytes) {
      return Invalid("it has more than {} MiB of text", kMostTextBytes >> 20);
    }
    if (rows_.empty() || rows_.back().number != row_number_) {
      rows_.push_back({.number = row_number_});
    }
    width_ = std::max(width_, cell_.column);
    RETURN_IF_ERROR(CheckFieldCount(rows_.size() * width_));
    std::vector<Sheet::Field>& fields = rows_.back().fields;
    fields.resize(std::max(fields.size(), cell_.column));
    fields[cell_.column - 1] = std::move(field);
    return absl::OkStatus();
  }

  std::vector<Sheet::Row> Finish() && { return std::move(rows_); }

 private:
  struct Cell {
    size_t column = 0;  // From 1.
    std::string type;
    std::string value;
    std::string formula;
  };

  absl::StatusOr<Sheet::Field> TakeField() {
    using Field = Sheet::Field;
    const std::string inline_text = inline_text_.Take();
    if (cell_.type == "inlineStr") return Field{UndoInert(inline_text)};
    if (cell_.type == "str") return Field{Unescape(cell_.value)};
    // A formula that was never calculated must not pass for an empty cell.
    if (cell_.value.empty()) return Field{cell_.formula};
    if (cell_.type == "b") return Field{cell_.value == "0" ? "false" : "true"};
    if (cell_.type != "s") return NumberField(cell_.value);
    size_t place = 0;
    if (!absl::SimpleAtoi(cell_.value, &place) || place >= strings_.size()) {
      return Invalid("row {} refers to a text that it lacks", row_number_);
    }
    return Field{UndoInert(strings_[place])};
  }

  const std::vector<std::string>& strings_;
  std::vector<Sheet::Row> rows_;
  size_t row_number_ = 0;
  size_t width_ = 0;
  size_t text_bytes_ = 0;
  Cell cell_;
  RichText inline_text_;
};

}  // namespace

absl::StatusOr<std::vector<std::string>> ReadSharedStrings(ZippedXml& archive,
                                                           const std::string& part) {
  std::vector<std::string> strings;
  RichText string;
  const auto on_open = [&](const XmlElement& element) {
    string.Open(element.name());
    return absl::OkStatus();
  };
  const auto on_close = [&](std::string_view name, std::string_view text) {
    string.Close(name, text);
    if (name == "si") strings.push_back(string.Take());
    return CheckFieldCount(strings.size());
  };
  RETURN_IF_ERROR(archive.Read(part, {on_open, on_close}));
  return strings;
}

absl::StatusOr<std::vector<Sheet::Row>> ReadWorksheet(ZippedXml& archive, const std::string& part,
                                                      const std::vector<std::string>& strings) {
  WorksheetReader reader(strings);
  RETURN_IF_ERROR(archive.Read(part, {std::bind_front(&WorksheetReader::Open, &reader),
                                      std::bind_front(&WorksheetReader::Close, &reader)}));
  return std::move(reader).Finish();
}

}  // namespace physarum
