#pragma once

#include <grpcpp/server_context.h>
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

// Writes are fenced by the database. This keeps a leader that was frozen, and replaced meanwhile,
// from answering out of its memory. It must be under the least --takeover-seconds.
inline absl::Status CheckStillLeading(const Registry& registry) {
  return registry.store().CheckHeldWithin(absl::Milliseconds(500));
}

// What the record calls a caller: what it says, or else its address.
inline std::string WorkerName(const std::string& given, const grpc::ServerContextBase& context) {
  constexpr size_t kLongestName = 200;
  return Abridge(given.empty() ? context.peer() : given, kLongestName);
}

grpc::ServerWriteReactor<v1::WatchJobResponse>* StartWatchStream(
    absl::StatusOr<StreamTicket> ticket, const v1::WatchJobRequest& request, Registry& registry,
    Scheduler& scheduler);

grpc::ServerBidiReactor<v1::EvaluateRequest, v1::EvaluateResponse>* StartEvaluateStream(
    absl::StatusOr<StreamTicket> ticket, const grpc::ServerContextBase& context,
    Registry& registry);

}  // namespace physarum::server
