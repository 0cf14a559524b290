cmake_minimum_required(VERSION 3.25)
project(Beam CXX)

include(FetchContent)
FetchContent_Declare(Physarum GIT_REPOSITORY ${PHYSARUM_URL} GIT_TAG ${PHYSARUM_TAG})
FetchContent_MakeAvailable(Physarum)

add_executable(beam beam.cc)
target_link_libraries(beam PRIVATE physarum::client)
