# Release 1's C++ programs, built as a user's would be: against the installed library.
cmake_minimum_required(VERSION 3.25)
project(Release1 CXX)
enable_testing()

find_package(GTest CONFIG REQUIRED)
find_package(Physarum 0.1 REQUIRED)

add_executable(client_test ${RELEASE_1}/tests/client/client_test.cc)
target_compile_definitions(client_test PRIVATE PHYSARUMD_PATH="${PHYSARUMD}")
target_link_libraries(client_test PRIVATE physarum::client GTest::gmock_main)
add_test(NAME Client COMMAND client_test)

add_executable(beam ${RELEASE_1}/examples/cpp/beam.cc)
target_link_libraries(beam PRIVATE physarum::client)
add_test(NAME Example COMMAND beam)
set_tests_properties(Example PROPERTIES ENVIRONMENT PHYSARUMD=${PHYSARUMD}
                     PASS_REGULAR_EXPRESSION "width,height,area,stiffness\n[0-9]")
