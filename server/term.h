#pragma once

#include <grpcpp/impl/service_type.h>

#include <memory>
#include <string>
#include <thread>

#include "server/access/stream_quota.h"
#include "server/jobs/registry.h"
#include "server/jobs/scheduler.h"
#include "server/operations/health.h"
#include "server/rpc/listener.h"
#include "server/server.h"

namespace physarum::server {

// A server's time in charge of a store: its jobs, and the port that serves them. On SQLite there is
// one. On PostgreSQL a term ends with its connection, and the next starts from the store alone, as
// after a crash. So nothing ever rests on a guess about a commit whose answer was lost.
class Term {
 public:
  // What outlives every term.
  struct Host {
    const ServerOptions& options;
    std::shared_ptr<grpc::ServerCredentials> credentials;
    const Gate& gate;
    Metrics& metrics;
    Health& health;
  };

  static absl::StatusOr<std::unique_ptr<Term>> Begin(const Host& host, std::unique_ptr<Store> store,
                                                     const std::string& address);
  // Ends all streams and closes all connections, so that clients look for the next leader.
  ~Term();

  const std::string& address() const { return listener_.address; }

  // Why the store was lost, or OK once `stop` is set.
  absl::Status AwaitLoss(const std::stop_token& stop) const;

 private:
  Term(const Host& host, std::unique_ptr<Store> store);

  void ObserveCommit(const absl::Status& status, absl::Span<const Change> changes,
                     absl::Duration duration);
  void DoChores(const std::stop_token& stop);

  // In the order that they depend on each other. The committer's last callbacks may post tasks.
  const Host host_;
  const std::unique_ptr<Store> store_;
  std::jthread heartbeat_;
  StreamQuota streams_;
  Scheduler scheduler_;
  Committer committer_;
  const JobContext context_;
  Registry registry_;
  const std::unique_ptr<grpc::Service> service_;
  Listener listener_;
  std::jthread chores_;
};

}  // namespace physarum::server
