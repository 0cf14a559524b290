#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <vector>

#include "client/cli/evaluators/running_command.h"

namespace physarum::cli {

// The black box of --exec. A fault that is the command's, and no cell's, stops the worker rather
// than making walls of the job's cells. Thread-safe.
class CommandBlackBox {
 public:
  CommandBlackBox(CommandOptions options, const std::stop_token& interrupt);

  // Null if there is no command. It must not outlive this.
  BlackBox function();

  // Set by the interrupt, or by such a fault. The worker must be given it.
  std::stop_token stop() const { return stop_.get_token(); }

  // Once the worker has stopped: lets persistent commands exit, and returns the fault.
  absl::Status Finish();

 private:
  Answer Evaluate(const Candidate& candidate);
  absl::StatusOr<Answer> EvaluateWith(RunningCommand& command, const Candidate& candidate);

  const CommandOptions options_;
  std::stop_source stop_;
  const std::stop_callback<std::function<void()>> on_interrupt_;
  std::atomic<bool> has_answered_ = false;
  std::atomic<bool> has_restarted_ = false;

  std::mutex mutex_;                                   // Guards all below.
  std::vector<std::unique_ptr<RunningCommand>> idle_;  // As many as have run at once.
  absl::Status fault_;
};

}  // namespace physarum::cli
