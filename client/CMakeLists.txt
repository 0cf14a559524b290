find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

add_library(physarum_client STATIC
  cpp/src/black_box.cc
  cpp/src/client.cc
  cpp/src/connection.cc
  cpp/src/details.cc
  cpp/src/private_server.cc
  cpp/src/results.cc
  cpp/src/worker.cc
)
add_library(physarum::client ALIAS physarum_client)
target_include_directories(physarum_client
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/cpp/include>)
target_compile_features(physarum_client PUBLIC cxx_std_20)
target_link_libraries(physarum_client
  PUBLIC physarum_proto absl::statusor
  PRIVATE physarum_common physarum_grpc absl::time Threads::Threads)

add_subdirectory(report)

add_library(physarum_cli_text STATIC cli/text/drawing.cc cli/text/format.cc)
target_link_libraries(physarum_cli_text PUBLIC physarum_unicode)

add_library(physarum_commands STATIC
  cli/benchmark_commands.cc
  cli/choose_commands.cc
  cli/command_black_box.cc
  cli/console.cc
  cli/goals.cc
  cli/indicators_command.cc
  cli/inspect_commands.cc
  cli/interrupt.cc
  cli/job_request.cc
  cli/lab_commands.cc
  cli/output.cc
  cli/output_paths.cc
  cli/pick_up.cc
  cli/plate.cc
  cli/problem_text.cc
  cli/progress.cc
  cli/reply.cc
  cli/report.cc
  cli/report_story.cc
  cli/run_commands.cc
  cli/running_command.cc
  cli/summary.cc
  cli/table.cc
  cli/validate_command.cc
)
target_link_libraries(physarum_commands
  PUBLIC physarum_client physarum_common physarum_sheet absl::time
  PRIVATE physarum_cli_text physarum_pareto physarum_report
          nlohmann_json::nlohmann_json ZLIB::ZLIB)

set_target_properties(physarum_client physarum_commands
                      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_executable(physarum_cli cli/main.cc)
set_target_properties(physarum_cli PROPERTIES OUTPUT_NAME physarum)
target_link_libraries(physarum_cli PRIVATE physarum_commands CLI11::CLI11)
target_compile_definitions(physarum_cli PRIVATE PHYSARUM_VERSION="${PROJECT_VERSION}")
target_compile_options(physarum_cli PRIVATE -O0)  # Only flags, which are slow to optimise.
