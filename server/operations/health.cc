#include "server/operations/health.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/security/credentials.h>

#include <chrono>
#include <utility>

#include "common/files.h"
#include "common/status.h"
#include "google/protobuf/empty.pb.h"
#include "google/protobuf/wrappers.pb.h"
#include "server/log.h"

namespace physarum::server {

namespace {

// The probe sends no secret, and the certificate need not name loopback, so it is not verified.
absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> ProbeCredentials(
    const ServerOptions& options) {
  namespace tls = grpc::experimental;
  const AccessOptions& access = options.access;
  if (!options.health_listen.empty() || access.tls_cert.empty()) {
    return grpc::InsecureChannelCredentials();
  }
  tls::IdentityKeyCertPair own;  // For mutual TLS.
  ASSIGN_OR_RETURN(own.certificate_chain, ReadFile(access.tls_cert, 1 << 20));
  ASSIGN_OR_RETURN(own.private_key, ReadFile(access.tls_key, 1 << 20));
  tls::TlsChannelCredentialsOptions settings;
  settings.set_certificate_provider(std::make_shared<tls::StaticDataCertificateProvider>(
      own.certificate_chain, std::vector{own}));
  settings.watch_root_certs();
  settings.watch_identity_key_cert_pairs();
  settings.set_verify_server_certs(false);
  settings.set_certificate_verifier(std::make_shared<tls::NoOpCertificateVerifier>());
  settings.set_check_call_host(false);
  return tls::TlsCredentials(settings);
}

}  // namespace

void Health::ReportTo(grpc::HealthCheckServiceInterface& service) {
  const std::lock_guard lock(mutex_);
  lasting_ = &service;
  Announce();
}

void Health::BeginTerm(grpc::HealthCheckServiceInterface& service) {
  const std::lock_guard lock(mutex_);
  of_term_ = &service;
  writable_ = true;
  Announce();
}

void Health::EndTerm() {
  const std::lock_guard lock(mutex_);
  if (of_term_ != nullptr) std::exchange(of_term_, nullptr)->Shutdown();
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

void Health::Announce() {
  const bool leads = of_term_ != nullptr;
  for (auto* service : {lasting_, of_term_}) {
    if (service == nullptr) continue;
    service->SetServingStatus("liveness", true);
    service->SetServingStatus("leader", leads);
    for (const char* name : {"", "physarum.v1.Optimizer"}) {
      service->SetServingStatus(name, leads && writable_);
    }
  }
}

absl::Status CheckHealth(const ServerOptions& options) {
  // gRPC does not ship the health messages. These have the same form on the wire.
  using Request = google::protobuf::Empty;
  using Response = google::protobuf::Int32Value;
  constexpr int kServing = 1;

  ASSIGN_OR_RETURN(const auto credentials, ProbeCredentials(options));
  const std::string& address =
      options.health_listen.empty() ? options.listen : options.health_listen;
  const bool is_every_interface = address.starts_with("0.0.0.0:") || address.starts_with("[::]:");
  const std::string target =
      is_every_interface ? "127.0.0.1" + address.substr(address.rfind(':')) : address;
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  grpc::TemplatedGenericStub<Request, Response> stub(
      grpc::CreateCustomChannel(target, credentials, arguments));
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
  const bool may_be_shut_out =
      options.health_listen.empty() && !options.access.tls_client_ca.empty();
  return Error(
      absl::StatusCode::kUnavailable, "{} is not healthy: {}{}", target,
      status.ok() ? "it is not serving" : status.error_message(),
      !status.ok() && may_be_shut_out
          ? " (unless --tls-client-ca signed the server's certificate, use --health-listen)"
          : "");
}

}  // namespace physarum::server
