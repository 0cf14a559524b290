#include "server/server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include <chrono>
#include <utility>

#include "common/status.h"
#include "server/rpc/service.h"
#include "server/store/sqlite_store.h"

namespace physarum::server {
namespace {

constexpr int kLargestRequestBytes = 64 << 20;
constexpr std::chrono::seconds kTimeToDrain(2);

void Configure(grpc::ServerBuilder& builder) {
  // Otherwise a second server would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Finds peers that vanished without closing, and lets clients do the same on a quiet stream.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 4'000);
  builder.SetMaxReceiveMessageSize(kLargestRequestBytes);
}

class RunningServer final : public Server {
 public:
  RunningServer(const ServerOptions& options, std::unique_ptr<Store> store)
      : store_(std::move(store)),
        scheduler_(options.threads),
        committer_(*store_),
        context_{options.jobs, *store_, committer_, scheduler_},
        registry_(context_),
        service_(MakeService(registry_, scheduler_, options.max_streams)) {}

  ~RunningServer() override {
    if (grpc_) grpc_->GetHealthCheckService()->Shutdown();
    registry_.Stop();  // Ends the streams, which Shutdown would wait for.
    if (grpc_) grpc_->Shutdown(std::chrono::system_clock::now() + kTimeToDrain);
    grpc_.reset();
    scheduler_.Stop();
  }

  absl::Status Listen(const std::string& address) {
    RETURN_IF_ERROR(registry_.Recover());
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    Configure(builder);
    int port = 0;
    builder.AddListeningPort(address, grpc::InsecureServerCredentials(), &port);
    builder.RegisterService(service_.get());
    grpc_ = builder.BuildAndStart();
    if (!grpc_) {
      return Error(absl::StatusCode::kUnavailable,
                   "cannot listen on {}: the address is in use, or is not one of this machine's",
                   address);
    }
    grpc_->GetHealthCheckService()->SetServingStatus("physarum.v1.Optimizer", true);
    const bool any_port = address.ends_with(":0") && !address.starts_with("unix:");
    address_ = any_port ? address.substr(0, address.size() - 1) + std::to_string(port) : address;
    return absl::OkStatus();
  }

  const std::string& address() const override { return address_; }

 private:
  // In the order that they depend on each other. The committer's last callbacks may post tasks.
  const std::unique_ptr<Store> store_;
  Scheduler scheduler_;
  Committer committer_;
  const JobContext context_;
  Registry registry_;
  const std::unique_ptr<grpc::Service> service_;
  std::unique_ptr<grpc::Server> grpc_;
  std::string address_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  ASSIGN_OR_RETURN(std::unique_ptr<Store> store, OpenSqliteStore(options.data_directory));
  auto server = std::make_unique<RunningServer>(options, std::move(store));
  RETURN_IF_ERROR(server->Listen(options.listen));
  return server;
}

}  // namespace physarum::server
