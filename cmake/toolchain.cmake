set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# pip uses no preset, and its users may have no ccache.
if(PROJECT_IS_TOP_LEVEL AND SKBUILD AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  find_program(PHYSARUM_CCACHE ccache)
  if(PHYSARUM_CCACHE)
    set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${PHYSARUM_CCACHE})
  endif()
endif()

# A fused multiply-add rounds differently, and a seed must give the same run on every processor.
add_compile_options(-ffp-contract=off -Wall -Wextra -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # g++ 12 reports these wrongly inside std::string and std::optional.
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()

if(PHYSARUM_SANITIZERS)
  add_compile_options(-fsanitize=${PHYSARUM_SANITIZERS} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${PHYSARUM_SANITIZERS})
endif()
if(PHYSARUM_SANITIZERS STREQUAL "thread")
  # On seeing this, Protobuf's headers lay maps out otherwise than the system's library does.
  add_compile_options(-U__SANITIZE_THREAD__)
endif()
