#pragma once

#include <grpcpp/impl/service_type.h>

#include <cstddef>
#include <memory>

#include "server/jobs/registry.h"

namespace physarum::server {

// physarum.v1.Optimizer. The registry and the scheduler must outlive it.
std::unique_ptr<grpc::Service> MakeService(Registry& registry, Scheduler& scheduler,
                                           size_t max_streams);

}  // namespace physarum::server
