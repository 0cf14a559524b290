#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"
#include "core/benchmarks/true_front.h"
#include "core/problem/problem.h"
#include "physarum/v1/optimizer.pb.h"

namespace physarum::server {

// The calls about the built-in problems. Thread-safe.
class BenchmarkLibrary {
 public:
  static absl::StatusOr<v1::ListBenchmarksResponse> List(const v1::ListBenchmarksRequest& request);

  // Computes one front at a time, and remembers the latest for its further pages.
  absl::StatusOr<v1::ListTrueFrontResponse> ListTrueFront(
      const v1::ListTrueFrontRequest& request, const std::function<bool()>& is_cancelled);

 private:
  std::timed_mutex mutex_;  // Guards all below.
  std::string latest_;      // The serialised Benchmark that these are of.
  std::shared_ptr<const core::Problem> problem_;
  core::TrueFront front_;
};

}  // namespace physarum::server
