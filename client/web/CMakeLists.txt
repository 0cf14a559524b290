find_file(PHYSARUM_D3 d3.min.js PATHS /usr/share/nodejs/d3/dist NO_DEFAULT_PATH
          DOC "The bundle of D3, version 5 or later, that the pages embed")
find_program(PHYSARUM_ESBUILD esbuild DOC "Bundles the pages' TypeScript")
if(NOT PHYSARUM_D3 OR NOT PHYSARUM_ESBUILD)
  message(FATAL_ERROR "The report and the dashboard need D3 and esbuild. Install Debian's node-d3 "
                      "and esbuild, or else run `npm install d3 esbuild` and pass "
                      "-DPHYSARUM_D3=$PWD/node_modules/d3/dist/d3.min.js "
                      "-DPHYSARUM_ESBUILD=$PWD/node_modules/.bin/esbuild")
endif()

file(GLOB_RECURSE page_files CONFIGURE_DEPENDS markup/* src/*)
set(pages_source ${CMAKE_CURRENT_BINARY_DIR}/pages.cc)
add_custom_command(OUTPUT ${pages_source}
  COMMAND ${CMAKE_COMMAND} -DD3=${PHYSARUM_D3} -DESBUILD=${PHYSARUM_ESBUILD}
          -DOUTPUT=${pages_source} -P embed.cmake
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${page_files} ${PHYSARUM_D3} embed.cmake)
add_custom_target(physarum_pages DEPENDS ${pages_source})
add_dependencies(generated_sources physarum_pages)

add_library(physarum_web STATIC ${pages_source})
add_dependencies(physarum_web physarum_pages)
target_include_directories(physarum_web PUBLIC ${PROJECT_SOURCE_DIR})
