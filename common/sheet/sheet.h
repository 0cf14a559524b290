#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/sheet/numerals.h"

namespace physarum {

struct NamedGoal {
  std::string name;
  bool maximize = false;
};

// What a file says of a column besides its values. Only our own JSON says more than the unit.
struct ColumnTraits {
  std::string unit;
  bool log_scale = false;
  std::vector<std::string> ordered_labels;
  std::optional<double> threshold;
  std::optional<double> target;
};

// A table of users' results, from CSV, .xlsx or JSON. It is the one reader of such files;
// docs/reference/files.md says what it accepts. Errors are INVALID_ARGUMENT, and name row and
// column.
class Sheet {
 public:
  // A table that takes more memory than this many fields is refused.
  static constexpr size_t kMostFields = 10'000'000;

  struct Field {
    std::string text;
    bool is_text = false;    // Its source says that it is neither a number nor missing.
    bool is_number = false;  // Its source says so, and so any point in it is decimal.
  };

  struct Row {
    size_t number = 0;  // As a spreadsheet counts rows, or in JSON its place in the list, from 1.
    std::vector<Field> fields;
  };

  struct Contents {
    std::vector<std::string> names;
    std::vector<Row> rows;
    char delimiter = ',';                        // 0 in a workbook.
    bool has_header = true;                      // If not, the columns are called 1, 2 and so on.
    std::map<std::string, ColumnTraits> traits;  // By name.
    std::optional<size_t> units_row;             // The number of a row that was read as units.
    // Only our own JSON has these.
    std::vector<NamedGoal> goals;
    std::vector<std::string> constraints;
  };

  // Any of `expected_names` that it finds tell the header from a title above it.
  static absl::StatusOr<Sheet> Read(std::string_view bytes,
                                    const std::vector<std::string>& expected_names = {});

  // Short rows are filled with empty fields.
  explicit Sheet(Contents contents);

  const Contents& contents() const { return contents_; }
  const std::vector<std::string>& names() const { return contents_.names; }
  const std::vector<Row>& rows() const { return contents_.rows; }
  const ColumnTraits& traits(size_t column) const;

  // The column of that very name, or else the one that differs only in case and spaces. A column
  // whose very name is among `rivals` belongs to that rival. Fails if several could be meant.
  absl::StatusOr<std::optional<size_t>> Find(std::string_view name,
                                             const std::vector<std::string>& rivals = {}) const;

  // Like Find, but a missing column is an error, which lists those that there are.
  absl::StatusOr<size_t> Require(std::string_view name,
                                 const std::vector<std::string>& rivals = {}) const;

  // The number as a program would write it, with every digit. "" if the field is empty, NA or such.
  absl::StatusOr<std::string> Numeral(const Row& row, size_t column) const;

  // NaN if the field is empty, NA or such. It may be infinite.
  absl::StatusOr<double> Number(const Row& row, size_t column) const;

  // "row 3, column 'cost': " and the cause. A row numbered 0 stands alone, and is not named.
  absl::Status Fault(const Row& row, size_t column, std::string_view cause) const;

 private:
  std::optional<DecimalMark> MarkFor(size_t column, std::string_view text) const;

  Contents contents_;
  std::vector<std::string> folded_names_;
  std::vector<MarkEvidence> column_marks_;
  MarkEvidence file_marks_;
};

// Without the spaces at its ends, no-break and zero-width ones included.
std::string_view TrimSpaces(std::string_view text);

// Whether it is empty, NA or such.
bool MeansNoValue(std::string_view text);

// What names are compared by: lower case, trimmed, and with each run of spaces or underscores as
// one underscore.
std::string FoldName(std::string_view name);

}  // namespace physarum
