#include "server/server.h"

#include <chrono>
#include <utility>

#include "common/sleep.h"
#include "common/status.h"
#include "server/access/credentials.h"
#include "server/log.h"
#include "server/store/postgres/database.h"
#include "server/store/sql_store.h"
#include "server/store/sqlite/data_directory.h"
#include "server/term.h"

namespace physarum::server {
namespace {

constexpr std::chrono::milliseconds kStandbyPeriod(100);
// After a fault of its own, so that a sound server gets its turn to lead.
constexpr std::chrono::seconds kPauseAfterARefusal(1);

ServerOptions WithTenantCaps(ServerOptions options) {
  if (options.access.token_file.empty()) return options;
  if (!options.max_tenant_streams) options.max_tenant_streams = (options.max_streams + 1) / 2;
  JobOptions& jobs = options.jobs;
  if (!jobs.max_tenant_running_jobs) jobs.max_tenant_running_jobs = (jobs.max_running_jobs + 1) / 2;
  return options;
}

class RunningServer final : public Server {
 public:
  RunningServer(ServerOptions options, Gate gate,
                std::shared_ptr<grpc::ServerCredentials> credentials)
      : options_(std::move(options)),
        gate_(std::move(gate)),
        host_{options_, std::move(credentials), gate_, metrics_, health_} {}

  ~RunningServer() override {
    elections_ = {};
    term_.reset();
    if (!health_port_.server) return;
    health_port_.server->GetHealthCheckService()->Shutdown();
    health_port_.server->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(1));
  }

  absl::Status Begin() {
    RETURN_IF_ERROR(options_.database.empty() ? BeginOnSqlite() : BeginOnPostgres());
    began_as_leader_ = term_ != nullptr;
    if (!options_.metrics_listen.empty()) {
      ASSIGN_OR_RETURN(const int port, metrics_.Expose(options_.metrics_listen));
      Log(Severity::kInfo, "serving metrics",
          {{"address", WithPort(options_.metrics_listen, port)}});
    }
    if (!options_.health_listen.empty()) {
      ASSIGN_OR_RETURN(health_port_,
                       Listen(options_.health_listen, grpc::InsecureServerCredentials(), nullptr,
                              nullptr, metrics_));
      health_.ReportTo(*health_port_.server->GetHealthCheckService());
      Log(Severity::kInfo, "serving health", {{"address", health_port_.address}});
    }
    if (database_address_) {
      elections_ = std::jthread(std::bind_front(&RunningServer::LeadOrStandBy, this));
    }
    return absl::OkStatus();
  }

  const std::string& address() const override { return port_.address; }
  bool began_as_leader() const override { return began_as_leader_; }

 private:
  absl::Status BeginOnSqlite() {
    ASSIGN_OR_RETURN(std::unique_ptr<Store> store, OpenSqliteStore(options_.data_directory));
    ASSIGN_OR_RETURN(term_, Term::Begin(host_, std::move(store), options_.listen));
    port_.address = term_->address();
    return absl::OkStatus();
  }

  absl::Status BeginOnPostgres() {
    ASSIGN_OR_RETURN(database_address_, PostgresAddress::Parse(options_.database));
    ASSIGN_OR_RETURN(port_, Reserve(options_.listen));
    const absl::Status status = TryToLead();
    return status.ok() ? status : database_address_->Blame(status);
  }

  // Sets term_, unless another server leads.
  absl::Status TryToLead() {
    std::unique_ptr<PostgresDatabase> database = std::move(standby_);  // An error closes it.
    if (!database) {
      ASSIGN_OR_RETURN(database, PostgresDatabase::Connect(*database_address_));
    }
    ASSIGN_OR_RETURN(const bool is_ours, database->TryToLead());
    if (!is_ours) {
      RETURN_IF_ERROR(database->DeposeIfSilentFor(absl::Seconds(options_.takeover_seconds)));
      standby_ = std::move(database);
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(term_, Term::Begin(host_, MakeSqlStore(std::move(database)), port_.address));
    return absl::OkStatus();
  }

  void LeadOrStandBy(const std::stop_token& stop) {
    std::optional<absl::Status> logged;
    for (absl::Status obstacle; !stop.stop_requested();) {
      if (term_) {
        Log(Severity::kInfo, "leading", {{"address", port_.address}});
        const absl::Status loss = term_->AwaitLoss(stop);
        if (loss.ok()) return;
        Log(Severity::kWarning, "no longer leading", {{"cause", MessageOf(loss)}});
        term_.reset();
        logged.reset();
      } else if (std::exchange(logged, obstacle) != obstacle) {
        obstacle.ok() ? Log(Severity::kInfo, "standing by, since another server leads")
                      : Log(Severity::kError, "cannot lead", {{"cause", MessageOf(obstacle)}});
      }
      const bool may_pass = obstacle.ok() || absl::IsUnavailable(obstacle);
      if (SleepUnlessStopped(may_pass ? kStandbyPeriod : kPauseAfterARefusal, stop)) {
        obstacle = TryToLead();
      }
    }
  }

  const ServerOptions options_;
  const Gate gate_;
  Metrics metrics_;
  Health health_;
  const Term::Host host_;
  Listener health_port_;
  Reservation port_;
  bool began_as_leader_ = false;
  std::optional<PostgresAddress> database_address_;

  // Touched only by elections_, while that runs.
  std::unique_ptr<PostgresDatabase> standby_;
  std::unique_ptr<Term> term_;

  std::jthread elections_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  SetUpGrpc();
  ASSIGN_OR_RETURN(auto credentials, MakeCredentials(options));
  const std::string& token_file = options.access.token_file;
  ASSIGN_OR_RETURN(Gate gate, token_file.empty() ? Gate() : Gate::FromTokenFile(token_file));
  auto server = std::make_unique<RunningServer>(WithTenantCaps(options), std::move(gate),
                                                std::move(credentials));
  RETURN_IF_ERROR(server->Begin());
  return server;
}

}  // namespace physarum::server
