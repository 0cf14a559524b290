#include "server/operations/metrics.h"

#include <exception>

#include "common/status.h"

namespace physarum::server {
namespace {

using prometheus::BuildCounter;
using prometheus::BuildGauge;
using prometheus::BuildHistogram;

prometheus::Histogram::BucketBoundaries SecondsBuckets() {
  return {0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10};
}

template <typename Builder>
auto& AddFamily(prometheus::Registry& registry, Builder builder, const std::string& name,
                const char* help) {
  return builder.Name("physarum_" + name).Help(help).Register(registry);
}

}  // namespace

Metrics::Metrics()
    : calls_(AddFamily(*registry_, BuildCounter(), "calls_total", "Finished calls")),
      call_seconds_(AddFamily(*registry_, BuildHistogram(), "call_seconds", "Time in unary calls")),
      evaluations_(
          AddFamily(*registry_, BuildCounter(), "evaluations_total", "Results stored").Add({})),
      failed_commits_(
          AddFamily(*registry_, BuildCounter(), "failed_commits_total", "Failed writes").Add({})),
      commit_seconds_(AddFamily(*registry_, BuildHistogram(), "commit_seconds", "Time in a write")
                          .Add({}, SecondsBuckets())),
      store_writable_(
          AddFamily(*registry_, BuildGauge(), "store_writable", "1 if the last write worked")
              .Add({})),
      leader_(AddFamily(*registry_, BuildGauge(), "leader", "1 unless it stands by").Add({})),
      running_jobs_(
          AddFamily(*registry_, BuildGauge(), "running_jobs", "Jobs not yet ended").Add({})),
      open_streams_(
          AddFamily(*registry_, BuildGauge(), "open_streams", "Workers and watchers").Add({})) {
  store_writable_.Set(1);
}

absl::StatusOr<int> Metrics::Expose(const std::string& address) {
  try {
    // A connection that says nothing holds a thread until it times out.
    exposer_ = std::make_unique<prometheus::Exposer>(std::vector<std::string>{
        "listening_ports", address, "num_threads", "8", "request_timeout_ms", "2000"});
  } catch (const std::exception&) {
    return Error(
        absl::StatusCode::kUnavailable,
        "cannot serve metrics on {}: the address is in use, or is not one of this machine's",
        address);
  }
  exposer_->RegisterCollectable(registry_);
  return exposer_->GetListeningPorts().front();
}

void Metrics::ObserveCall(const std::string& method, absl::StatusCode code,
                          std::optional<absl::Duration> duration) {
  calls_.Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}).Increment();
  if (!duration) return;
  call_seconds_.Add({{"method", method}}, SecondsBuckets())
      .Observe(absl::ToDoubleSeconds(*duration));
}

void Metrics::ObserveCommit(bool ok, size_t evaluations, absl::Duration duration) {
  if (ok) {
    evaluations_.Increment(static_cast<double>(evaluations));
  } else {
    failed_commits_.Increment();
  }
  commit_seconds_.Observe(absl::ToDoubleSeconds(duration));
  store_writable_.Set(ok ? 1 : 0);
}

void Metrics::SetLeading(bool leads) {
  leader_.Set(leads ? 1 : 0);
  if (leads) store_writable_.Set(1);
}

void Metrics::SetLoad(size_t running_jobs, size_t open_streams) {
  running_jobs_.Set(static_cast<double>(running_jobs));
  open_streams_.Set(static_cast<double>(open_streams));
}

}  // namespace physarum::server
