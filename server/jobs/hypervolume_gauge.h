#pragma once

#include <cstdint>
#include <optional>

#include "absl/time/time.h"
#include "server/jobs/runner.h"

namespace physarum::server {

// Keeps the hypervolume in a job's status up to date, within a fiftieth of the job's time. The
// clock decides only when it is measured, never what the value is. Not thread-safe.
class HypervolumeGauge {
 public:
  // A reference point that `status` already has, as after a restart, is kept.
  void Update(const core::Problem& problem, const Runner& runner, bool is_final, v1::Job& status);

 private:
  std::optional<uint64_t> measured_version_;
  absl::Time rests_until_ = absl::InfinitePast();
};

}  // namespace physarum::server
