#pragma once

#include "physarum/v1/job.pb.h"
#include "server/dispatch/dispatcher.h"

namespace physarum::server {

// Adds up a job's Progress.worker_use, on the clock of its elapsed_seconds. Not thread-safe.
class WorkerUseMeter {
 public:
  // `slots` are taken to stay as they are until the next call.
  void Update(Dispatcher::Slots slots, v1::Job& status);

 private:
  Dispatcher::Slots slots_;
  double since_seconds_ = 0;
};

// Says what an ended job lost to idle workers or to stale proposals, and which setting helps.
void AddAdvice(v1::Job& status);

}  // namespace physarum::server
