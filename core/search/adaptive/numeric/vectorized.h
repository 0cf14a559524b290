#pragma once

// For the source files that core/CMakeLists.txt gives the vectorising flags.

#include <cstddef>

#include "core/search/adaptive/numeric/lanes.h"

// Compiles a function once for each vector width, and picks one at load time. There are no fused
// multiply-adds, and sums run over a fixed number of lanes, so every width gives the same bits and
// a job repeats on any processor. Sanitizers are not yet ready when the choice is made.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&     \
    !defined(PHYSARUM_THREAD_SANITIZER) && !defined(__SANITIZE_THREAD__) && \
    !defined(__SANITIZE_ADDRESS__)
#define PHYSARUM_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define PHYSARUM_VECTORIZED
#endif

namespace physarum::core::adaptive {

// Matrix rows are worked on so many at a time: their sums stay in registers, and share each load.
inline constexpr size_t kRows = 4;

// Calls body(lane) for each lane, as one vector operation. The lanes must be independent.
template <typename Body>
[[gnu::always_inline]] inline void ForLanes(Body body) {
#pragma omp simd
  for (size_t lane = 0; lane < kLanes; ++lane) body(lane);
}

// Calls body(i) for each i in [first, last). Both are multiples of kLanes.
template <typename Body>
[[gnu::always_inline]] inline void ForEach(size_t first, size_t last, Body body) {
  for (size_t block = first; block < last; block += kLanes) {
    ForLanes([&](size_t lane) { body(block + lane); });
  }
}

[[gnu::always_inline]] inline double Total(const double (&sums)[kLanes]) {
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

// The sum of term(i) over [0, count), where count is a multiple of kLanes.
template <typename Term>
[[gnu::always_inline]] inline double Sum(size_t count, Term term) {
  double sums[kLanes] = {};
  for (size_t block = 0; block < count; block += kLanes) {
    ForLanes([&](size_t lane) { sums[lane] += term(block + lane); });
  }
  return Total(sums);
}

}  // namespace physarum::core::adaptive
