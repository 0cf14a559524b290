#pragma once

#include <mutex>
#include <string>

#include "absl/status/status.h"
#include "server/server.h"

namespace grpc {
class HealthCheckServiceInterface;
}

namespace physarum::server {

// The answers of the standard health service. The server as a whole ("") and its service are
// SERVING while it leads and the store can be written, "leader" while it leads, and "liveness"
// always, since a restart would not help. Thread-safe.
class Health {
 public:
  // For the port that has health alone. `service` must outlast every term.
  void ReportTo(grpc::HealthCheckServiceInterface& service);

  // `service` is that of the term's own port, and must stay until EndTerm.
  void BeginTerm(grpc::HealthCheckServiceInterface& service);
  void EndTerm();

  // Takes the outcome of the latest write.
  void Observe(const absl::Status& write);
  bool is_store_writable();

 private:
  void Announce();  // Requires mutex_.

  std::mutex mutex_;  // Guards all below.
  grpc::HealthCheckServiceInterface* lasting_ = nullptr;
  grpc::HealthCheckServiceInterface* of_term_ = nullptr;
  bool writable_ = true;
};

// OK if the server that was started with these options is SERVING.
absl::Status CheckHealth(const ServerOptions& options);

}  // namespace physarum::server
