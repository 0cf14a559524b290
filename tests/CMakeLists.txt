find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

# Tests take far longer to compile than to run, and most of that is their headers: so they are
# not optimised, and are compiled several at a time. Helpers in different files need different names.
function(physarum_test name)
  add_executable(${name} ${ARGN})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE GTest::gmock_main)
  set_target_properties(${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES TIMEOUT 300)
endfunction()

physarum_test(core_test
  core/benchmarks/benchmark_test.cc
  core/pareto/archive_test.cc
  core/pareto/choice_test.cc
  core/pareto/indicators_test.cc
  core/problem/conditions_test.cc
  core/problem/domain_test.cc
  core/problem/formula_test.cc
  core/problem/linear_form_test.cc
  core/run/run_test.cc
  core/search/every_algorithm_test.cc
  core/search/mixed_spaces_test.cc
  core/search/pca_test.cc
  core/search/variables_test.cc
)
target_link_libraries(core_test PRIVATE physarum_core)

physarum_test(server_test
  server/concurrency_test.cc
  server/jobs_test.cc
  server/postgres_cluster.cc
  server/power_cut_test.cc
  server/power_cut_vfs.cc
  server/store_test.cc
)
find_package(SQLite3 REQUIRED)
target_link_libraries(server_test PRIVATE physarum_jobs SQLite::SQLite3)
target_compile_definitions(server_test PRIVATE PHYSARUM_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures"
                           PHYSARUM_RUN_POSTGRES="${CMAKE_CURRENT_SOURCE_DIR}/run-postgres")

physarum_test(client_test client/client_test.cc)
target_link_libraries(client_test PRIVATE physarum::client)
target_compile_definitions(client_test PRIVATE PHYSARUMD_PATH="$<TARGET_FILE:physarumd>")
add_dependencies(client_test physarumd)

physarum_test(deck_test client/deck_test.cc)
target_link_libraries(deck_test PRIVATE physarum_deck)

add_test(NAME CppExample COMMAND beam)
set_tests_properties(CppExample PROPERTIES PASS_REGULAR_EXPRESSION "width,height,area,stiffness\n[0-9]")

physarum_test(sheet_test common/sheet_test.cc)
target_link_libraries(sheet_test PRIVATE physarum_sheet)

physarum_test(adaptive_test
  core/search/adaptive/constraints_test.cc
  core/search/adaptive/engine_test.cc
  core/search/adaptive/variation_test.cc
  core/search/adaptive/population_test.cc
  core/search/adaptive/surrogate_test.cc
  core/search/adaptive/spaces_test.cc
  core/search/adaptive/global_test.cc
  core/search/adaptive/dirty_outputs_test.cc
)
target_link_libraries(adaptive_test PRIVATE physarum_core)

physarum_test(explain_test core/explain/explain_test.cc)
target_link_libraries(explain_test PRIVATE physarum_explain)
