find_file(PHYSARUM_D3 d3.min.js PATHS /usr/share/nodejs/d3/dist NO_DEFAULT_PATH
          DOC "The bundle of D3, version 5 or later, that reports embed")
if(NOT PHYSARUM_D3)
  message(FATAL_ERROR "Reports need D3. Install Debian's node-d3, or else run `npm install d3` and "
                      "pass -DPHYSARUM_D3=$PWD/node_modules/d3/dist/d3.min.js")
endif()

file(GLOB page_files CONFIGURE_DEPENDS page/*)
set(page_source ${CMAKE_CURRENT_BINARY_DIR}/page.cc)
add_custom_command(OUTPUT ${page_source}
  COMMAND ${CMAKE_COMMAND} -DD3=${PHYSARUM_D3} -DPAGE=${CMAKE_CURRENT_SOURCE_DIR}/page
          -DOUTPUT=${page_source} -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${page_files} ${PHYSARUM_D3} embed.cmake)
add_custom_target(physarum_report_page DEPENDS ${page_source})
add_dependencies(generated_sources physarum_report_page)

add_library(physarum_report STATIC convergence.cc report.cc ${page_source})
add_dependencies(physarum_report physarum_report_page)
target_link_libraries(physarum_report PUBLIC physarum_pareto)
