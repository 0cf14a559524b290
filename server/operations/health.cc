#include "server/operations/health.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <chrono>
#include <utility>

#include "common/status.h"
#include "google/protobuf/empty.pb.h"
#include "google/protobuf/wrappers.pb.h"
#include "server/log.h"

namespace physarum::server {

void Health::ReportTo(grpc::HealthCheckServiceInterface& service) {
  const std::lock_guard lock(mutex_);
  service.SetServingStatus("liveness", true);
  services_.push_back(&service);
  Announce();
}

void Health::Observe(const absl::Status& write) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(writable_, write.ok()) == write.ok()) return;
  if (write.ok()) {
    Log(Severity::kInfo, "the store can be written again");
  } else {
    Log(Severity::kError, "a write to the store failed", {{"cause", MessageOf(write)}});
  }
  Announce();
}

bool Health::is_store_writable() {
  const std::lock_guard lock(mutex_);
  return writable_;
}

void Health::Stop() {
  const std::lock_guard lock(mutex_);
  for (auto* service : std::exchange(services_, {})) service->Shutdown();
}

void Health::Announce() {
  for (auto* service : services_) {
    for (const char* name : {"", "physarum.v1.Optimizer"})
      service->SetServingStatus(name, writable_);
  }
}

absl::Status CheckHealth(const std::string& address) {
  // gRPC does not ship the health messages. These have the same form on the wire.
  using Request = google::protobuf::Empty;
  using Response = google::protobuf::Int32Value;
  constexpr int kServing = 1;

  const bool is_every_interface = address.starts_with("0.0.0.0:") || address.starts_with("[::]:");
  const std::string target =
      is_every_interface ? "127.0.0.1" + address.substr(address.rfind(':')) : address;
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  grpc::TemplatedGenericStub<Request, Response> stub(
      grpc::CreateCustomChannel(target, grpc::InsecureChannelCredentials(), arguments));
  grpc::CompletionQueue queue;
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(4));
  Response response;
  grpc::Status status;
  const auto call =
      stub.PrepareUnaryCall(&context, "/grpc.health.v1.Health/Check", Request(), &queue);
  call->StartCall();
  call->Finish(&response, &status, &status);
  void* tag = nullptr;
  bool finished = false;
  queue.Next(&tag, &finished);
  if (status.ok() && response.value() == kServing) return absl::OkStatus();
  return Error(absl::StatusCode::kUnavailable, "{} is not healthy: {}", target,
               status.ok() ? "it is not serving" : status.error_message());
}

}  // namespace physarum::server
