#pragma once

#include <cstddef>
#include <optional>

namespace physarum::server {

class Committer;
class Scheduler;
class Store;

struct JobOptions {
  size_t max_running_jobs = 1000;
  std::optional<size_t> max_tenant_running_jobs;
  size_t max_tenant_jobs = 100'000;  // Ended ones too.
  size_t max_job_megabytes = 2048;
  // After a restart, how long open cells are kept for the workers that were evaluating them.
  double restart_grace_seconds = 3;
};

// What all jobs share. It outlives them.
struct JobContext {
  const JobOptions options;
  Store& store;
  Committer& committer;
  Scheduler& scheduler;
};

}  // namespace physarum::server
