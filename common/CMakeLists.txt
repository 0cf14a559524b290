add_library(physarum_common STATIC address.cc encoding.cc files.cc process.cc text.cc)
target_include_directories(physarum_common PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_link_libraries(physarum_common PUBLIC absl::span absl::status absl::statusor absl::strings fmt::fmt)

find_package(nlohmann_json CONFIG REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(expat REQUIRED IMPORTED_TARGET expat)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)

add_library(physarum_unicode STATIC unicode.cc)
target_link_libraries(physarum_unicode PUBLIC physarum_common PRIVATE PkgConfig::utf8proc)

add_library(physarum_sheet STATIC
  sheet/csv.cc
  sheet/header.cc
  sheet/json.cc
  sheet/named_values.cc
  sheet/numerals.cc
  sheet/saved_front.cc
  sheet/sheet.cc
  sheet/summary_rows.cc
  sheet/workbook.cc
  sheet/worksheet.cc
  sheet/zipped_xml.cc
)
target_link_libraries(physarum_sheet
  PUBLIC physarum_unicode
  PRIVATE nlohmann_json::nlohmann_json PkgConfig::expat PkgConfig::libzip)
set_target_properties(physarum_sheet PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
