#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <thread>

#include "absl/status/statusor.h"
#include "server/jobs/context.h"

namespace physarum::server {

// Paths of files. Off loopback, a server needs TLS and one kind of authentication, or `insecure`.
struct AccessOptions {
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string token_file;
  bool insecure = false;
};

struct ServerOptions {
  std::string listen = "127.0.0.1:50551";  // host:port, where port 0 is any, or unix:PATH.
  std::string health_listen;               // For probes that cannot do TLS.
  std::string metrics_listen;
  std::filesystem::path data_directory;  // With no database either, nothing outlives the server.
  std::string database;                  // A postgresql:// URL, which may hold a password.
  double takeover_seconds = 5;           // How long the database's leader may be silent.
  std::optional<double> retention_days;  // For ended jobs.
  size_t threads = std::max(2U, std::thread::hardware_concurrency());
  size_t max_streams = 10'000;
  // With a token file, this and jobs.max_tenant_running_jobs default to half of the server's.
  std::optional<size_t> max_tenant_streams;
  AccessOptions access;
  JobOptions jobs;
};

// The whole service. It serves from Start until it is destroyed, which ends all streams and leaves
// running jobs in the store for the next server. On PostgreSQL it serves only while it leads: its
// address refuses connections otherwise, which sends any client or proxy on to the next.
class Server {
 public:
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);
  virtual ~Server() = default;

  // With the port that was chosen, if any would do.
  virtual const std::string& address() const = 0;
  virtual bool began_as_leader() const = 0;
};

}  // namespace physarum::server
