# find_package(Physarum) gives the target physarum::client.
include(CMakeFindDependencyMacro)

enable_language(C) # gRPC's own package needs it.
find_dependency(absl CONFIG)
find_dependency(fmt CONFIG)
find_dependency(OpenSSL)
find_dependency(Threads)
find_package(Protobuf CONFIG QUIET)
if(NOT Protobuf_FOUND)
  find_dependency(Protobuf MODULE)
endif()
find_dependency(gRPC CONFIG)

include(${CMAKE_CURRENT_LIST_DIR}/PhysarumTargets.cmake)
