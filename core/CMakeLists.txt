pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)

add_library(physarum_pareto STATIC
  pareto/archive.cc
  pareto/box_tree.cc
  pareto/hypervolume.cc
  pareto/indicators.cc
  pareto/points.cc
  pareto/union_volume.cc
)
target_link_libraries(physarum_pareto PUBLIC physarum_common PRIVATE absl::btree)

add_library(physarum_core STATIC
  benchmarks/benchmark.cc
  benchmarks/classic.cc
  benchmarks/definition.cc
  benchmarks/dtlz.cc
  benchmarks/glt.cc
  benchmarks/mop.cc
  benchmarks/survey.cc
  benchmarks/true_front.cc
  benchmarks/zdt.cc
  problem/domain.cc
  problem/formula/arithmetic.cc
  problem/formula/formulas.cc
  problem/formula/program.cc
  problem/formula/reduction.cc
  problem/formula/token.cc
  problem/formula/translator.cc
  problem/problem.cc
  problem/table.cc
  run/run.cc
  run/stall.cc
  search/algorithms.cc
  search/exhaustive.cc
  search/pca/dish.cc
  search/pca/lattice.cc
  search/pca/options.cc
  search/pca/pca.cc
  search/sampling.cc
  search/search.cc
  search/spatial_memory.cc
)
target_link_libraries(physarum_core
  PUBLIC physarum_pareto
  PRIVATE absl::cleanup absl::flat_hash_map absl::flat_hash_set absl::hash PkgConfig::muparser)
