find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
find_library(PHYSARUM_CIVETWEB civetweb REQUIRED)
# With the prefix re2, gRPC would take the library as found when CMake next runs.
pkg_check_modules(libre2 REQUIRED IMPORTED_TARGET re2)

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
  PRIVATE physarum_common physarum_grpc absl::time OpenSSL::Crypto Threads::Threads)

add_subdirectory(web)

add_library(physarum_cli_text STATIC cli/text/drawing.cc cli/text/format.cc)
target_link_libraries(physarum_cli_text PUBLIC physarum_unicode)

add_library(physarum_deck STATIC
  cli/evaluators/deck/advice.cc
  cli/evaluators/deck/deck.cc
  cli/evaluators/deck/layout.cc
  cli/evaluators/deck/log_decoder.cc
  cli/evaluators/deck/log_scanner.cc
  cli/evaluators/deck/printed_number.cc
  cli/evaluators/deck/read_rule.cc
  cli/evaluators/deck/result_finder.cc
  cli/evaluators/deck/run_folder.cc
  cli/evaluators/deck/template.cc
  cli/evaluators/deck/value_format.cc
  cli/evaluators/deck/variable_samples.cc
)
target_link_libraries(physarum_deck PUBLIC physarum_common physarum_proto PkgConfig::libre2)

add_library(physarum_study STATIC
  cli/study/causes.cc
  cli/study/column.cc
  cli/study/convergence.cc
  cli/study/explanation.cc
  cli/study/failures.cc
  cli/study/features.cc
  cli/study/reading.cc
  cli/study/study_builder.cc
  cli/study/timeline.cc
  cli/study/views.cc
)
target_link_libraries(physarum_study
  PUBLIC physarum_client physarum_explain physarum_pareto nlohmann_json::nlohmann_json
  PRIVATE physarum_cli_text)

add_library(physarum_dashboard STATIC
  cli/dashboard/dashboard.cc
  cli/dashboard/gate.cc
  cli/dashboard/http_server.cc
  cli/dashboard/live_study.cc
  cli/dashboard/routes.cc
)
target_link_libraries(physarum_dashboard
  PUBLIC physarum_study absl::time PRIVATE physarum_web ${PHYSARUM_CIVETWEB})

add_library(physarum_commands STATIC
  cli/arguments.cc
  cli/commands/benchmark_commands.cc
  cli/commands/choose_commands.cc
  cli/commands/dashboard_command.cc
  cli/commands/indicators_command.cc
  cli/commands/inspect_commands.cc
  cli/commands/lab_commands.cc
  cli/commands/run_commands.cc
  cli/commands/try_command.cc
  cli/commands/validate_command.cc
  cli/commands/workplace.cc
  cli/evaluators/command_black_box.cc
  cli/evaluators/evaluator.cc
  cli/evaluators/one_shot_command.cc
  cli/evaluators/persistent_command.cc
  cli/evaluators/process/conversation.cc
  cli/evaluators/process/keeper.cc
  cli/evaluators/process/launcher.cc
  cli/evaluators/process/line.cc
  cli/evaluators/reply.cc
  cli/input/goals.cc
  cli/input/job_request.cc
  cli/input/pick_up.cc
  cli/output/explanation_text.cc
  cli/output/output.cc
  cli/output/output_paths.cc
  cli/output/plate.cc
  cli/output/problem_text.cc
  cli/output/report.cc
  cli/output/report_story.cc
  cli/output/summary.cc
  cli/output/table.cc
  cli/output/transcript_text.cc
  cli/terminal/console.cc
  cli/terminal/interrupt.cc
  cli/terminal/progress.cc
)
target_link_libraries(physarum_commands
  PUBLIC physarum_client physarum_common physarum_sheet absl::time
  PRIVATE physarum_cli_text physarum_dashboard physarum_deck physarum_pareto physarum_web
          nlohmann_json::nlohmann_json ZLIB::ZLIB)

set_target_properties(physarum_client physarum_commands physarum_dashboard physarum_deck
                      physarum_study
                      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_executable(physarum_cli cli/main.cc)
set_target_properties(physarum_cli PROPERTIES OUTPUT_NAME physarum)
target_link_libraries(physarum_cli PRIVATE physarum_commands CLI11::CLI11)
target_compile_definitions(physarum_cli PRIVATE PHYSARUM_VERSION="${PROJECT_VERSION}")
target_compile_options(physarum_cli PRIVATE -O0)  # Only flags, which are slow to optimise.
