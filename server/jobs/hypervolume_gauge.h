#pragma once

#include <cstdint>
#include <optional>

#include "absl/time/time.h"
#include "core/search/search.h"
#include "server/record/front_feed.h"

namespace physarum::server {

// Keeps the hypervolume in a job's status up to date, within a fiftieth of the job's time. The
// clock decides only when it is measured, never what the value is. Not thread-safe.
class HypervolumeGauge {
 public:
  // A reference point that `status` already has, as after a restart, is kept. Otherwise the first
  // cells of `search` place it, since their order owes nothing to timing. `search` may be null.
  void Update(const core::Problem& problem, const FrontFeed& feed, const core::Search* search,
              bool is_final, v1::Job& status);

 private:
  std::optional<uint64_t> measured_version_;
  absl::Time rests_until_ = absl::InfinitePast();
};

}  // namespace physarum::server
