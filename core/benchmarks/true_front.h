#pragma once

#include <functional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/benchmarks/benchmark.h"
#include "core/problem/evaluation.h"

namespace physarum::core {

struct TrueFront {
  enum class Method {
    kEnumeration,
    kStructure,  // As exact as enumeration, up to the rounding of the formulas.
    kBestKnown,  // Neither was quick enough, so better points may exist.
  };

  Method method = Method::kEnumeration;
  std::vector<Evaluation> solutions;  // One for each distinct point, in the order of objectives.
};

struct TrueFrontOptions {
  double work = 1e9;  // In operations of the formulas. This much takes some seconds.
  std::function<bool()> is_cancelled = [] { return false; };  // Asked now and then.
};

// Computes the front of the discrete problem. It uses the benchmark's structure if there is one,
// and enumerates otherwise; when the work allows neither, it searches. A front of more than 100,000
// points is refused as RESOURCE_EXHAUSTED.
absl::StatusOr<TrueFront> FindTrueFront(const Benchmark& benchmark,
                                        const TrueFrontOptions& options = {});

}  // namespace physarum::core
