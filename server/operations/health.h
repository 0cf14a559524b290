#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace grpc {
class HealthCheckServiceInterface;
}

namespace physarum::server {

// The answers of the standard health service. The server as a whole ("") and its service are
// SERVING while the store can be written. "liveness" is SERVING even when it cannot, since a
// restart would not help. Thread-safe.
class Health {
 public:
  // `service` must stay until Stop.
  void ReportTo(grpc::HealthCheckServiceInterface& service);

  // Takes the outcome of the latest write.
  void Observe(const absl::Status& write);
  bool is_store_writable();

  // NOT_SERVING from now on.
  void Stop();

 private:
  void Announce();  // Requires mutex_.

  std::mutex mutex_;  // Guards all below.
  std::vector<grpc::HealthCheckServiceInterface*> services_;
  bool writable_ = true;
};

// OK if the server that listens on `address`, without TLS, is SERVING.
absl::Status CheckHealth(const std::string& address);

}  // namespace physarum::server
