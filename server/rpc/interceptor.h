#pragma once

#include <grpcpp/server_builder.h>
#include <grpcpp/server_context.h>

#include <string>

#include "server/access/gate.h"
#include "server/operations/metrics.h"

namespace physarum::server {

// The call's tenant, by its metadata.
absl::StatusOr<std::string> Identify(const Gate& gate, const grpc::ServerContextBase& context);

// Measures every call, and puts the gate before the services whose handlers are not ours, such as
// reflection. Health stays open. With no gate, nothing else is. Both must outlive the server.
void Intercept(grpc::ServerBuilder& builder, const Gate* gate, Metrics& metrics);

}  // namespace physarum::server
