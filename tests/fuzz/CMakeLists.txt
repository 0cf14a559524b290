add_custom_target(fuzzers)

function(physarum_fuzzer name library)
  add_executable(${name}_fuzzer ${name}_fuzzer.cc)
  target_link_libraries(${name}_fuzzer PRIVATE ${library})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers ${name}_fuzzer)
endfunction()

physarum_fuzzer(formula physarum_core)
physarum_fuzzer(problem physarum_problem_reader)
physarum_fuzzer(read_rule physarum_deck)
physarum_fuzzer(sheet physarum_sheet)
physarum_fuzzer(template physarum_deck)

# These few files, to spare it the rest of the command and gRPC.
find_package(nlohmann_json CONFIG REQUIRED)
physarum_fuzzer(reply physarum_common)
set(client ${PROJECT_SOURCE_DIR}/client)
target_sources(reply_fuzzer PRIVATE ${client}/cli/evaluators/reply.cc ${client}/cpp/src/results.cc)
target_include_directories(reply_fuzzer PRIVATE ${client}/cpp/include)
target_link_libraries(reply_fuzzer PRIVATE physarum_proto nlohmann_json::nlohmann_json)
