#pragma once

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace physarum::server {

// What the server tells Prometheus. No label names a tenant or a job. Thread-safe.
class Metrics {
 public:
  Metrics();

  // Serves /metrics over plain HTTP. Returns the port.
  absl::StatusOr<int> Expose(const std::string& address);

  // Streams have no duration worth knowing.
  void ObserveCall(const std::string& method, absl::StatusCode code,
                   std::optional<absl::Duration> duration);
  void ObserveCommit(bool ok, size_t evaluations, absl::Duration duration);
  void SetLeading(bool leads);
  void SetLoad(size_t running_jobs, size_t open_streams);

 private:
  const std::shared_ptr<prometheus::Registry> registry_ = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& calls_;
  prometheus::Family<prometheus::Histogram>& call_seconds_;
  prometheus::Counter& evaluations_;
  prometheus::Counter& failed_commits_;
  prometheus::Histogram& commit_seconds_;
  prometheus::Gauge& store_writable_;
  prometheus::Gauge& leader_;
  prometheus::Gauge& running_jobs_;
  prometheus::Gauge& open_streams_;
  std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace physarum::server
