#pragma once

#include <string>
#include <vector>

#include "common/sheet/sheet.h"
#include "common/sheet/zipped_xml.h"

// The cells of an .xlsx workbook (ECMA-376), as their values and not as they are shown.
namespace physarum {

// The texts that cells refer to by number.
absl::StatusOr<std::vector<std::string>> ReadSharedStrings(ZippedXml& archive,
                                                           const std::string& part);

// Without its empty rows. Each row ends at its last field that is not empty.
absl::StatusOr<std::vector<Sheet::Row>> ReadWorksheet(ZippedXml& archive, const std::string& part,
                                                      const std::vector<std::string>& strings);

}  // namespace physarum
