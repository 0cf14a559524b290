#include "server/server.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <chrono>
#include <utility>

#include "common/file_descriptor.h"
#include "common/sleep.h"
#include "common/status.h"
#include "server/access/credentials.h"
#include "server/log.h"
#include "server/operations/health.h"
#include "server/rpc/interceptor.h"
#include "server/rpc/service.h"
#include "server/store/sqlite_store.h"

namespace physarum::server {
namespace {

constexpr int kLargestRequestBytes = 64 << 20;
constexpr int kMostUnaryCallsAtOnce = 2048;
constexpr std::chrono::seconds kTimeToDrain(2);
constexpr std::chrono::milliseconds kChorePeriod(500);
// An idle server should still notice that its disk is full.
constexpr absl::Duration kStoreCheckPeriod = absl::Seconds(30);

void Configure(grpc::ServerBuilder& builder) {
  // Otherwise a second server would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Finds peers that vanished without closing, and lets clients do the same on a quiet stream.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 4'000);
  // With the usual two, a thread is started and ended for many a call.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
  builder.SetMaxReceiveMessageSize(kLargestRequestBytes);
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(kMostUnaryCallsAtOnce));
}

void SetUpGrpc() {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
#ifdef PHYSARUM_CAN_REDIRECT_GRPC_LOG
  gpr_set_log_function([](gpr_log_func_args* line) {
    Log(Severity::kWarning, "from gRPC", {{"text", line->message}});
  });
#endif
}

// gRPC would take a Unix socket from the server that has it.
bool IsSocketInUse(const std::string& address) {
  if (!address.starts_with("unix:")) return false;
  sockaddr_un path{.sun_family = AF_UNIX};
  address.copy(path.sun_path, sizeof(path.sun_path) - 1, address.find(':') + 1);
  const FileDescriptor probe(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  return connect(probe.get(), reinterpret_cast<const sockaddr*>(&path), sizeof(path)) == 0;
}

std::string WithPort(const std::string& address, int port) {
  if (!address.ends_with(":0") || address.starts_with("unix:")) return address;
  return address.substr(0, address.size() - 1) + std::to_string(port);
}

ServerOptions WithTenantCaps(ServerOptions options) {
  if (options.access.token_file.empty()) return options;
  if (!options.max_tenant_streams) options.max_tenant_streams = (options.max_streams + 1) / 2;
  JobOptions& jobs = options.jobs;
  if (!jobs.max_tenant_running_jobs) jobs.max_tenant_running_jobs = (jobs.max_running_jobs + 1) / 2;
  return options;
}

class RunningServer final : public Server {
 public:
  RunningServer(ServerOptions options, Gate gate, std::unique_ptr<Store> store)
      : options_(std::move(options)),
        gate_(std::move(gate)),
        store_(std::move(store)),
        streams_(options_.max_streams, options_.max_tenant_streams.value_or(SIZE_MAX)),
        scheduler_(options_.threads),
        committer_(*store_, std::bind_front(&RunningServer::ObserveCommit, this)),
        context_{options_.jobs, *store_, committer_, scheduler_},
        registry_(context_),
        service_(MakeService(registry_, scheduler_, gate_, streams_)) {}

  ~RunningServer() override {
    health_.Stop();
    chores_ = {};
    registry_.Stop();  // Ends the streams, which Shutdown would wait for.
    const auto deadline = std::chrono::system_clock::now() + kTimeToDrain;
    for (const auto& listener : listeners_) listener->Shutdown(deadline);
    listeners_.clear();
    scheduler_.Stop();
  }

  absl::Status Begin(const std::shared_ptr<grpc::ServerCredentials>& credentials) {
    RETURN_IF_ERROR(registry_.Recover());
    if (!options_.metrics_listen.empty()) {
      ASSIGN_OR_RETURN(const int port, metrics_.Expose(options_.metrics_listen));
      Log(Severity::kInfo, "serving metrics",
          {{"address", WithPort(options_.metrics_listen, port)}});
    }
    ASSIGN_OR_RETURN(address_, Listen(options_.listen, credentials, service_.get()));
    if (!options_.health_listen.empty()) {
      ASSIGN_OR_RETURN(const std::string address,
                       Listen(options_.health_listen, grpc::InsecureServerCredentials(), nullptr));
      Log(Severity::kInfo, "serving health", {{"address", address}});
    }
    chores_ = std::jthread([this](const std::stop_token& stop) { DoChores(stop); });
    return absl::OkStatus();
  }

  const std::string& address() const override { return address_; }

 private:
  // With no service, the port has only health.
  absl::StatusOr<std::string> Listen(const std::string& address,
                                     const std::shared_ptr<grpc::ServerCredentials>& credentials,
                                     grpc::Service* service) {
    grpc::ServerBuilder builder;
    Configure(builder);
    Intercept(builder, service != nullptr ? &gate_ : nullptr, metrics_);
    if (service != nullptr) builder.RegisterService(service);
    int port = 0;
    builder.AddListeningPort(address, credentials, &port);
    std::unique_ptr<grpc::Server> listener =
        IsSocketInUse(address) ? nullptr : builder.BuildAndStart();
    if (!listener) {
      return Error(absl::StatusCode::kUnavailable,
                   "cannot listen on {}: the address is in use, or is not one of this machine's",
                   address);
    }
    health_.ReportTo(*listener->GetHealthCheckService());
    listeners_.push_back(std::move(listener));
    return WithPort(address, port);
  }

  void ObserveCommit(const absl::Status& status, absl::Span<const Change> changes,
                     absl::Duration duration) {
    size_t evaluations = 0;
    for (const Change& change : changes) {
      evaluations += std::ranges::count(change.facts, Fact::Kind::kResult, &Fact::kind);
    }
    metrics_.ObserveCommit(status.ok(), evaluations, duration);
    health_.Observe(status);
  }

  void DoChores(const std::stop_token& stop) {
    absl::Time next_store_check = absl::Now() + kStoreCheckPeriod;
    do {
      size_t running = 0;
      for (const auto& [tenant, count] : registry_.CountRunning()) running += count;
      metrics_.SetLoad(running, streams_.open_streams());
      if (!health_.is_store_writable() || absl::Now() > next_store_check) {
        committer_.Submit({}).wait();
        next_store_check = absl::Now() + kStoreCheckPeriod;
      }
      if (options_.retention_days) {
        // A failed write is logged as it happens, and this is tried again.
        registry_.Expire(absl::Now() - absl::Hours(*options_.retention_days * 24)).IgnoreError();
      }
    } while (SleepUnlessStopped(kChorePeriod, stop));
  }

  // In the order that they depend on each other. The committer's last callbacks may post tasks.
  const ServerOptions options_;
  const Gate gate_;
  const std::unique_ptr<Store> store_;
  Metrics metrics_;
  Health health_;
  StreamQuota streams_;
  Scheduler scheduler_;
  Committer committer_;
  const JobContext context_;
  Registry registry_;
  const std::unique_ptr<grpc::Service> service_;
  std::vector<std::unique_ptr<grpc::Server>> listeners_;
  std::jthread chores_;
  std::string address_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  SetUpGrpc();
  ASSIGN_OR_RETURN(const auto credentials, MakeCredentials(options));
  const std::string& token_file = options.access.token_file;
  ASSIGN_OR_RETURN(Gate gate, token_file.empty() ? Gate() : Gate::FromTokenFile(token_file));
  ASSIGN_OR_RETURN(std::unique_ptr<Store> store, OpenSqliteStore(options.data_directory));
  auto server =
      std::make_unique<RunningServer>(WithTenantCaps(options), std::move(gate), std::move(store));
  RETURN_IF_ERROR(server->Begin(credentials));
  return server;
}

}  // namespace physarum::server
