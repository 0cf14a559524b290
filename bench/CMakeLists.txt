add_subdirectory(study)

find_package(Pagmo CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)

add_executable(bench_speed
  speed/archive.cc speed/main.cc speed/nsga2.cc speed/race.cc speed/scaling.cc)
target_link_libraries(bench_speed PRIVATE physarum_core Pagmo::pagmo Eigen3::Eigen)

add_executable(bench_ablation ablation/engine_pipe.cc)
target_link_libraries(bench_ablation PRIVATE physarum_core)
