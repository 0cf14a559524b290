pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy)

add_library(physarum_pareto STATIC
  pareto/archive.cc
  pareto/box_tree.cc
  pareto/choice.cc
  pareto/dominance_scan.cc
  pareto/hypervolume.cc
  pareto/indicators.cc
  pareto/nd_tree.cc
  pareto/points.cc
  pareto/staircase.cc
  pareto/union_volume.cc
)
target_link_libraries(physarum_pareto PUBLIC physarum_common PRIVATE absl::btree PkgConfig::highway)
# It includes itself once for each instruction set.
set_source_files_properties(pareto/dominance_scan.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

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
  noise/estimator.cc
  noise/gaussian_process.cc
  noise/noisy_proposer.cc
  problem/conditions.cc
  problem/decimal.cc
  problem/domain.cc
  problem/formula/arithmetic.cc
  problem/formula/forbidden_combinations.cc
  problem/formula/formula_constraints.cc
  problem/formula/formulas.cc
  problem/formula/incremental_program.cc
  problem/formula/integer_program_builder.cc
  problem/formula/linearizer.cc
  problem/formula/program.cc
  problem/formula/reduction.cc
  problem/formula/token.cc
  problem/formula/translator.cc
  problem/grid.cc
  problem/problem.cc
  problem/series.cc
  problem/table.cc
  run/run.cc
  run/stall.cc
  search/adaptive/acquisition/global_acquisition.cc
  search/adaptive/acquisition/global_optimizer.cc
  search/adaptive/acquisition/hypervolume_improvement.cc
  search/adaptive/acquisition/linear_walk.cc
  search/adaptive/acquisition/local_optimizer.cc
  search/adaptive/acquisition/order_walk.cc
  search/adaptive/acquisition/predicted_margin.cc
  search/adaptive/constraints/ejection_chains.cc
  search/adaptive/constraints/front_walk.cc
  search/adaptive/constraints/lagrangian.cc
  search/adaptive/constraints/learned_program.cc
  search/adaptive/constraints/linear_repair.cc
  search/adaptive/constraints/linear_state.cc
  search/adaptive/constraints/program_search.cc
  search/adaptive/constraints/repair.cc
  search/adaptive/engine.cc
  search/adaptive/initial_design/initial_design.cc
  search/adaptive/numeric/cholesky.cc
  search/adaptive/selection/bandit.cc
  search/adaptive/selection/outliers.cc
  search/adaptive/selection/point_set.cc
  search/adaptive/selection/population.cc
  search/adaptive/selection/scales.cc
  search/adaptive/selection/working_front.cc
  search/adaptive/surrogate/features.cc
  search/adaptive/surrogate/global_model.cc
  search/adaptive/surrogate/kernel.cc
  search/adaptive/surrogate/kriging.cc
  search/adaptive/surrogate/linear_model.cc
  search/adaptive/surrogate/local_models.cc
  search/adaptive/surrogate/neighbour_pool.cc
  search/adaptive/surrogate/online_ridge.cc
  search/adaptive/surrogate/order_features.cc
  search/adaptive/surrogate/variogram.cc
  search/adaptive/variation/moves.cc
  search/adaptive/variation/variation.cc
  search/algorithms.cc
  search/pca/dish.cc
  search/pca/lattice.cc
  search/pca/options.cc
  search/pca/pca.cc
  search/search.cc
  search/space/discrete.cc
  search/space/enumeration.cc
  search/space/log_ordinal.cc
  search/space/ordering.cc
  search/space/real.cc
  search/space/variables.cc
  search/spatial_memory.cc
)
target_link_libraries(physarum_core
  PUBLIC physarum_pareto absl::function_ref absl::inlined_vector
  PRIVATE absl::cleanup absl::flat_hash_map absl::flat_hash_set absl::hash PkgConfig::muparser)

# The engine's inner loops are far too slow unless they are inlined and vectorised, even for a
# debug or sanitizer build. None of these flags changes a result.
set_source_files_properties(
  search/adaptive/acquisition/hypervolume_improvement.cc
  search/adaptive/numeric/cholesky.cc
  search/adaptive/selection/point_set.cc
  search/adaptive/surrogate/kernel.cc
  search/adaptive/surrogate/neighbour_pool.cc
  search/adaptive/surrogate/variogram.cc
  PROPERTIES COMPILE_OPTIONS "-O2;-fopenmp-simd;-fno-math-errno;-fno-trapping-math")

if(PHYSARUM_SANITIZERS STREQUAL "thread")
  target_compile_definitions(physarum_core PRIVATE PHYSARUM_THREAD_SANITIZER)
endif()
