#include <zip.h>

#include <deque>

#include "common/sheet/sheet.h"
#include "tests/fuzz/fuzz.h"

namespace physarum {
namespace {

// A workbook with each line as one of its parts. No mutation of an archive would get past its
// checksums.
std::string ZipLines(std::string_view text) {
  zip_source_t* bytes = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(bytes);
  zip_t* archive = zip_open_from_source(bytes, ZIP_TRUNCATE, nullptr);
  std::deque<std::string> parts;
  for (const char* name : {"a.xml", "strings.xml", "b.xml", "workbook.xml",
                           "_rels/workbook.xml.rels", "_rels/.rels"}) {
    const std::string& part = parts.emplace_back(TakeLine(text));
    const zip_int64_t index =
        zip_file_add(archive, name, zip_source_buffer(archive, part.data(), part.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  Require(zip_close(archive) == 0);
  zip_stat_t stat;
  Require(zip_source_stat(bytes, &stat) == 0 && zip_source_open(bytes) == 0);
  std::string workbook(stat.size, '\0');
  zip_source_read(bytes, workbook.data(), workbook.size());
  zip_source_close(bytes);
  zip_source_free(bytes);
  return workbook;
}

}  // namespace
}  // namespace physarum

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  const std::string_view text = AsText(bytes, size);
  const absl::StatusOr<Sheet> sheet =
      Sheet::Read(text.starts_with("<w") ? ZipLines(text) : text, {"x", "cost"});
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
