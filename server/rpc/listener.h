#pragma once

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "common/file_descriptor.h"
#include "server/access/gate.h"
#include "server/operations/metrics.h"

namespace physarum::server {

// Must come before the first Listen.
void SetUpGrpc();

// The address with its port of 0, if it has that, replaced by the one that was chosen.
std::string WithPort(const std::string& address, int port);

struct Listener {
  std::unique_ptr<grpc::Server> server;
  std::string address;
};

// With no service and no gate, the port has only health. The arguments must outlive the listener.
absl::StatusOr<Listener> Listen(const std::string& address,
                                const std::shared_ptr<grpc::ServerCredentials>& credentials,
                                grpc::Service* service, const Gate* gate, Metrics& metrics);

// An address that refuses connections until Listen takes it, and again afterwards.
struct Reservation {
  FileDescriptor socket;
  std::string address;
};

// Fails now where Listen would fail later.
absl::StatusOr<Reservation> Reserve(const std::string& address);

}  // namespace physarum::server
