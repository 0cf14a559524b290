add_custom_target(fuzzers)

function(physarum_fuzzer name)
  add_executable(${name}_fuzzer ${name}_fuzzer.cc)
  target_link_libraries(${name}_fuzzer PRIVATE ${ARGN})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers ${name}_fuzzer)
endfunction()

pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)

physarum_fuzzer(condition physarum_core)
physarum_fuzzer(formula physarum_core)
physarum_fuzzer(plate physarum_telling)
physarum_fuzzer(problem physarum_problem_reader)
physarum_fuzzer(read_rule physarum_deck)
physarum_fuzzer(results physarum_pick physarum_warm_start)
physarum_fuzzer(sheet physarum_sheet PkgConfig::libzip)
physarum_fuzzer(template physarum_deck)

# These few files, to spare them the rest of the programs and gRPC.
find_package(nlohmann_json CONFIG REQUIRED)
physarum_fuzzer(reply physarum_common)
set(client ${PROJECT_SOURCE_DIR}/client)
target_sources(reply_fuzzer PRIVATE ${client}/cli/evaluators/reply.cc)
target_include_directories(reply_fuzzer PRIVATE ${client}/cpp/include)
target_link_libraries(reply_fuzzer PRIVATE physarum_proto nlohmann_json::nlohmann_json)

physarum_fuzzer(setting physarum_sheet OpenSSL::Crypto)
target_sources(setting_fuzzer PRIVATE ${client}/cli/dashboard/gate.cc ${PROJECT_SOURCE_DIR}/server/access/gate.cc)
set_target_properties(setting_fuzzer PROPERTIES UNITY_BUILD OFF)
