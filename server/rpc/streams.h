#pragma once

#include <grpcpp/support/server_callback.h>

#include <memory>

#include "absl/status/statusor.h"
#include "common/status.h"
#include "common/text.h"
#include "server/access/stream_quota.h"
#include "server/jobs/registry.h"

// The streaming calls. None has a thread, and each frees itself when its call is done.
namespace physarum::server {

inline grpc::Status ToGrpc(const absl::Status& status) {
  // A longer message would turn any status into RESOURCE_EXHAUSTED. Escapes can triple its size.
  constexpr size_t kLongestMessage = 2000;
  return {static_cast<grpc::StatusCode>(status.code()),
          Abridge(MessageOf(status), kLongestMessage)};
}

grpc::ServerWriteReactor<v1::WatchJobResponse>* StartWatchStream(
    absl::StatusOr<StreamTicket> ticket, const std::string& job_id, Registry& registry,
    Scheduler& scheduler);

grpc::ServerBidiReactor<v1::EvaluateRequest, v1::EvaluateResponse>* StartEvaluateStream(
    absl::StatusOr<StreamTicket> ticket, Registry& registry);

}  // namespace physarum::server
