#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>

#include "server/access/gate.h"
#include "server/access/stream_quota.h"
#include "server/jobs/registry.h"

namespace physarum::server {

// physarum.v1.Optimizer. Its arguments must outlive it.
std::unique_ptr<grpc::Service> MakeService(Registry& registry, Scheduler& scheduler,
                                           const Gate& gate, StreamQuota& streams);

}  // namespace physarum::server
