add_executable(beam beam.cc)
target_link_libraries(beam PRIVATE physarum::client)
