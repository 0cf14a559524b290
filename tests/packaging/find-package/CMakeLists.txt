cmake_minimum_required(VERSION 3.25)
project(Beam CXX)

find_package(Physarum 0.1 REQUIRED)

add_executable(beam beam.cc)
target_link_libraries(beam PRIVATE physarum::client)
