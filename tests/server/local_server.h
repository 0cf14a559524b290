#pragma once

#include "server/jobs/registry.h"
#include "server/jobs/scheduler.h"

namespace physarum::server {

// All of a server but gRPC. The store must outlive it.
struct LocalServer {
  explicit LocalServer(Store& store)
      : committer(store), context{{.restart_grace_seconds = 0}, store, committer, scheduler} {}
  ~LocalServer() {
    registry.Stop();
    scheduler.Stop();
  }

  Scheduler scheduler{3};
  Committer committer;
  const JobContext context;
  Registry registry{context};
};

}  // namespace physarum::server
