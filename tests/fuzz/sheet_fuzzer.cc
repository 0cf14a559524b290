#include "common/sheet/sheet.h"
#include "tests/fuzz/fuzz.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  const absl::StatusOr<Sheet> sheet = Sheet::Read(AsText(bytes, size), {"x", "cost"});
  if (!sheet.ok()) {
    RequireClearRefusal(sheet.status());
    return 0;
  }
  if (const auto cost = sheet->Require("cost"); !cost.ok()) RequireClearRefusal(cost.status());
  for (const Sheet::Row& row : sheet->rows()) {
    Require(row.fields.size() >= sheet->names().size());
    for (size_t column = 0; column < sheet->names().size(); ++column) {
      Require(IsUtf8(row.fields[column].text));
      if (const auto number = sheet->Number(row, column); !number.ok())
        RequireClearRefusal(number.status());
    }
  }
  return 0;
}
