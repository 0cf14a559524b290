add_library(physarum_common STATIC encoding.cc process.cc text.cc)
target_include_directories(physarum_common PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_link_libraries(physarum_common PUBLIC absl::span absl::status absl::statusor absl::strings fmt::fmt)
