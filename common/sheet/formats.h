#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/sheet/sheet.h"
#include "common/status.h"

// The formats behind Sheet::Read. Text is UTF-8.
namespace physarum {

absl::StatusOr<Sheet::Contents> ReadCsv(std::string_view text,
                                        const std::vector<std::string>& expected_names);

// The sheet of an .xlsx file that has the most of the names.
absl::StatusOr<Sheet::Contents> ReadWorkbook(std::string_view bytes,
                                             const std::vector<std::string>& expected_names);

// Whether it opens as an object or a list of them does, and not as a title such as "[draft]".
bool LooksLikeJson(std::string_view text);

// Our own front or history, or a list of objects.
absl::StatusOr<Sheet::Contents> ReadJsonTable(std::string_view text);

inline absl::Status CheckFieldCount(size_t count) {
  if (count <= Sheet::kMostFields) return absl::OkStatus();
  return Invalid("a table has at most {} million fields", Sheet::kMostFields / 1'000'000);
}

}  // namespace physarum
