cmake_minimum_required(VERSION 3.25)
include(cmake/version.cmake)
project(Physarum VERSION ${physarum_version} LANGUAGES C CXX)

option(PHYSARUM_TESTS "Build the tests and examples" ${PROJECT_IS_TOP_LEVEL})
option(PHYSARUM_BENCHMARKS "Build the benchmark programs" OFF)
option(PHYSARUM_FUZZERS "Build the libFuzzer targets, which need Clang" OFF)
set(PHYSARUM_SANITIZERS "" CACHE STRING "What to pass to -fsanitize")

include(cmake/toolchain.cmake)

find_package(absl CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
include(cmake/protobuf.cmake)

add_subdirectory(common)
add_subdirectory(core)
add_subdirectory(proto)
add_subdirectory(server)
add_subdirectory(client)

if(PHYSARUM_BENCHMARKS)
  add_subdirectory(bench)
endif()

if(PHYSARUM_TESTS)
  enable_testing()
  add_subdirectory(examples/cpp)
  add_subdirectory(tests)
endif()

if(PHYSARUM_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()

if(PROJECT_IS_TOP_LEVEL AND SKBUILD)
  include(cmake/python_package.cmake)
elseif(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
else()
  # A program that takes the client by FetchContent gets a server to go with it.
  add_dependencies(physarum_client physarumd)
  target_compile_definitions(physarum_client PRIVATE PHYSARUM_BUILT_SERVER="$<TARGET_FILE:physarumd>")
endif()
