# What pip installs from the repository's root, besides the Python sources: see pyproject.toml.
install(TARGETS physarumd physarum_cli DESTINATION ${SKBUILD_SCRIPTS_DIR})
# So that they find libraries that are not in the system's own directories.
set_target_properties(physarumd physarum_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

find_package(Python REQUIRED COMPONENTS Interpreter)
set(stubs ${PROJECT_BINARY_DIR}/python)
execute_process(COMMAND ${Python_EXECUTABLE} client/python/generate_stubs.py proto ${stubs}
                WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND_ERROR_IS_FATAL ANY)
install(DIRECTORY ${stubs}/physarum DESTINATION ${SKBUILD_PLATLIB_DIR})

# The command embeds D3, so its notice goes along.
install(FILES client/web/d3-licence.txt DESTINATION ${SKBUILD_METADATA_DIR}/licenses)

# For docs/guides/slurm.md, whose reader has nothing but the wheel.
install(PROGRAMS deploy/make-secrets deploy/slurm/workers.sbatch
        DESTINATION ${SKBUILD_DATA_DIR}/share/physarum)
