# The version is stated in the Python client, the one part that is also built without CMake.
cmake_path(SET version_file NORMALIZE ${CMAKE_CURRENT_LIST_DIR}/../client/python/pyproject.toml)
file(STRINGS ${version_file} version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" physarum_version "${version_line}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${version_file})
