find_package(CLI11 CONFIG REQUIRED)
find_package(PostgreSQL 14 REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-pull)
pkg_check_modules(yaml_cpp REQUIRED IMPORTED_TARGET yaml-cpp)

physarum_proto_library(physarum_store_format ROOT ${CMAKE_CURRENT_SOURCE_DIR}/store/format
                       FILES physarum/store/v1/store.proto)

add_library(physarum_problem_reader STATIC
  problem/collections.cc
  problem/convert.cc
  problem/document.cc
  problem/plan.cc
  problem/problem_file.cc
  problem/scalars.cc
  problem/variable_reader.cc
)
target_link_libraries(physarum_problem_reader
  PUBLIC physarum_core physarum_proto
  PRIVATE PkgConfig::yaml_cpp)

add_library(physarum_log STATIC log.cc)
target_link_libraries(physarum_log PUBLIC physarum_common PRIVATE spdlog::spdlog)

add_library(physarum_store STATIC
  store/codec.cc
  store/committer.cc
  store/copy.cc
  store/postgres/address.cc
  store/postgres/connection.cc
  store/postgres/database.cc
  store/schema.cc
  store/sql_store.cc
  store/sqlite/data_directory.cc
  store/sqlite/database.cc
)
target_link_libraries(physarum_store
  PUBLIC physarum_log physarum_proto absl::time Threads::Threads
  PRIVATE physarum_store_format absl::cleanup PostgreSQL::PostgreSQL SQLite::SQLite3 ZLIB::ZLIB)

add_library(physarum_pick STATIC pick/bound.cc pick/column_values.cc pick/front_file.cc pick/pick.cc)
target_link_libraries(physarum_pick PUBLIC physarum_proto physarum_sheet PRIVATE physarum_pareto)

add_library(physarum_warm_start STATIC
  warm_start/cell_reader.cc
  warm_start/importer.cc
  warm_start/layout.cc
  warm_start/optuna.cc
  warm_start/sources.cc
)
target_link_libraries(physarum_warm_start PUBLIC physarum_core physarum_sheet physarum_store)

add_library(physarum_record STATIC
  record/candidate_id.cc
  record/front_feed.cc
  record/ledger.cc
  record/noisy_front.cc
  record/standing.cc
  record/story.cc
)
target_link_libraries(physarum_record
  PUBLIC physarum_problem_reader physarum_store absl::flat_hash_map)

add_library(physarum_dispatch STATIC
  dispatch/candidate_board.cc
  dispatch/dispatcher.cc
  dispatch/intake.cc
  dispatch/leases.cc
  dispatch/streams.cc
)
target_link_libraries(physarum_dispatch PUBLIC physarum_record)

add_library(physarum_telling STATIC telling/clerk.cc telling/statement.cc)
target_link_libraries(physarum_telling PUBLIC physarum_record PRIVATE physarum_warm_start)

add_library(physarum_jobs STATIC
  jobs/benchmark_library.cc
  jobs/ending.cc
  jobs/formula_team.cc
  jobs/hypervolume_gauge.cc
  jobs/job.cc
  jobs/job_calls.cc
  jobs/listing.cc
  jobs/reference.cc
  jobs/registry.cc
  jobs/runner.cc
  jobs/scheduler.cc
  jobs/settings.cc
  jobs/turn_taker.cc
  jobs/worker_use.cc
)
target_link_libraries(physarum_jobs
  PUBLIC physarum_dispatch physarum_telling physarum_warm_start
  PRIVATE physarum_pick)

add_library(physarum_server STATIC
  access/credentials.cc
  access/gate.cc
  access/stream_quota.cc
  moving.cc
  operations/health.cc
  operations/metrics.cc
  rpc/evaluate_stream.cc
  rpc/interceptor.cc
  rpc/listener.cc
  rpc/service.cc
  rpc/watch_stream.cc
  server.cc
  term.cc
)
target_link_libraries(physarum_server
  PUBLIC physarum_jobs
  PRIVATE physarum_grpc gRPC::grpc++_reflection OpenSSL::SSL PkgConfig::prometheus)
if(gRPC_VERSION VERSION_LESS 1.65)
  target_compile_definitions(physarum_server PRIVATE PHYSARUM_CAN_REDIRECT_GRPC_LOG)
endif()

# Parsing the Protobuf and gRPC headers takes longer than compiling what uses them.
set_target_properties(physarum_problem_reader physarum_store physarum_jobs physarum_server
                      physarum_pick physarum_warm_start physarum_record physarum_dispatch
                      physarum_telling
                      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_executable(physarumd flags.cc main.cc)
target_link_libraries(physarumd PRIVATE physarum_server absl::cleanup CLI11::CLI11 OpenSSL::Crypto)
target_compile_definitions(physarumd PRIVATE PHYSARUM_VERSION="${PROJECT_VERSION}")
# Only flags, which are slow to optimise. At -O0 the linker would take their copies of the standard
# library's templates for the whole server.
target_compile_options(physarumd PRIVATE -O1)
