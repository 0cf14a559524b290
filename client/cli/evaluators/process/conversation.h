#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "client/cli/evaluators/process/launcher.h"

namespace physarum::cli {

// One of a command's two outputs.
struct Printed {
  std::string tail;                                // At least the last 4 MiB.
  std::function<void(std::string_view)> listener;  // If set, it hears every byte.
};

// The pipes to one run of the command. All that the run started goes with it. Not thread-safe.
class Conversation {
 public:
  static constexpr size_t kDescriptors = 9;  // At most, while it starts.

  static absl::StatusOr<std::unique_ptr<Conversation>> Start(Launcher& launcher,
                                                             const Invocation& invocation);

  // Await and Listen do the writing.
  void Send(std::string request, bool is_last);

  // Until `has_enough`, or until the command has ended and all that it printed is read. An error
  // means that it timed out or was stopped.
  absl::Status Await(const std::stop_token& stop, std::optional<double> timeout_seconds,
                     const std::function<bool()>& has_enough);

  // Takes what comes in that time, or is there already.
  void Listen(absl::Duration duration);

  // Returns once all that it started is gone. After this it can only be asked what happened.
  void Kill() { run_.reset(); }

  // Whether it has read none of the last request, even once it has ended.
  bool HasReadNothing() const;

  const std::optional<Ending>& ending() const { return ending_; }

  Printed output;
  Printed errors;

 private:
  Conversation() = default;
  bool Pump(absl::Duration longest_wait);

  FileDescriptor input_pipe_;
  FileDescriptor far_end_of_input_;
  FileDescriptor output_pipe_;
  FileDescriptor error_pipe_;
  std::optional<KeptRun> run_;
  std::optional<Ending> ending_;
  std::string unsent_;
  size_t request_size_ = 0;
  bool is_last_request_ = false;
};

}  // namespace physarum::cli
