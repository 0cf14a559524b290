#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "common/sheet/sheet.h"

// From the rows of a page, with its titles and remarks, to a table. CSV and workbooks share this.
namespace physarum {

// The header is looked for among this many rows that are not empty.
inline constexpr size_t kRowsSampled = 60;

struct Header {
  size_t place = 0;  // Among the rows. If there is no header, that of the first row of data.
  bool exists = true;
  size_t names_found = 0;
};

// There must be a row.
Header FindHeader(absl::Span<const Sheet::Row> rows,
                  const std::vector<std::string>& expected_names);

// Up to its last field that is not empty.
size_t WidthOf(const Sheet::Row& row);

// Takes the header, if `contents` has no names yet, and after it the rows of data.
absl::Status AppendRow(Sheet::Row row, size_t header_number, Sheet::Contents& contents);

// Moves a first row such as "mm, kg" to the columns' traits, if it cannot be a row of data.
void TakeRowOfUnits(Sheet::Contents& contents);

}  // namespace physarum
