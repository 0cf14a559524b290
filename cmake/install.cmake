include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS physarumd physarum_cli)

set_target_properties(physarum_client PROPERTIES EXPORT_NAME client)
install(TARGETS physarum_client physarum_common physarum_grpc physarum_proto EXPORT physarum
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY client/cpp/include/physarum TYPE INCLUDE)
install(DIRECTORY proto/physarum/v1 ${PROJECT_BINARY_DIR}/generated/physarum/v1
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/physarum
        FILES_MATCHING PATTERN "*.proto" PATTERN "*.h")

set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/Physarum)
install(EXPORT physarum NAMESPACE physarum:: FILE PhysarumTargets.cmake
        DESTINATION ${config_directory})
write_basic_package_version_file(PhysarumConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/PhysarumConfig.cmake ${PROJECT_BINARY_DIR}/PhysarumConfigVersion.cmake
        DESTINATION ${config_directory})

install(FILES deploy/systemd/physarumd.service DESTINATION lib/systemd/system)

# The command embeds D3, so its notice goes along.
install(FILES /usr/share/doc/node-d3/copyright DESTINATION share/doc/physarum/d3 OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME physarum)
set(CPACK_PACKAGE_CONTACT "The Physarum maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Discrete multi-objective optimisation over gRPC")
set(CPACK_PACKAGE_DESCRIPTION "The server, the command, and the C++ client with its protos.")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/cpack)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Needed only to build against the C++ client.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libabsl-dev, libfmt-dev, libgrpc++-dev, libprotobuf-dev, protobuf-compiler-grpc")
include(CPack)
