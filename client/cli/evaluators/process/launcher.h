#pragma once

#include <array>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "client/cli/evaluators/process/keeper.h"
#include "common/process.h"

namespace physarum::cli {

// A run of the command, under its keeper.
class KeptRun {
 public:
  KeptRun(FileDescriptor line, pid_t group) : line_(std::move(line)), group_(group) {}
  KeptRun(KeptRun&&) = default;

  // Returns once all that it started has been killed.
  ~KeptRun();

  // Readable once it has ended. Then call TakeEnding, once.
  int descriptor() const { return line_.get(); }
  Ending TakeEnding();

 private:
  FileDescriptor line_;
  pid_t group_;
};

// A small process that forks a keeper for each run. The worker cannot do that itself: with its many
// threads a fork is slow, may not allocate, and would hold other runs' pipes open. Thread-safe.
class Launcher {
 public:
  // Call it before any thread starts. Commands get the environment and limits of this moment.
  static absl::StatusOr<std::unique_ptr<Launcher>> Start();
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;

  // Returns once nothing that it launched is left. Each KeptRun must have gone by then.
  ~Launcher();

  // RESOURCE_EXHAUSTED means a shortage of processes, files or memory, which may pass.
  absl::StatusOr<KeptRun> Launch(const Invocation& invocation,
                                 const std::array<int, 3>& streams) const;

 private:
  Launcher(FileDescriptor socket, pid_t id) : socket_(std::move(socket)), id_(id) {}

  FileDescriptor socket_;
  const pid_t id_;
};

}  // namespace physarum::cli
