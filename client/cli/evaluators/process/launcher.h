#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/evaluators/process/keeper.h"

namespace physarum::cli {

class Launcher;

// A run of the command, under its keeper.
class KeptRun {
 public:
  KeptRun(Launcher& launcher, FileDescriptor line, pid_t group)
      : launcher_(launcher), line_(std::move(line)), group_(group) {}
  KeptRun(KeptRun&&) = default;

  // Returns once all that it started has been killed.
  ~KeptRun();

  // Readable once it has ended. Then call TakeEnding, once.
  int descriptor() const { return line_.get(); }
  Ending TakeEnding();

 private:
  Launcher& launcher_;
  FileDescriptor line_;
  pid_t group_;
};

// A small process that forks keepers. The worker cannot do that itself: with its many threads a
// fork is slow, may not allocate, and would hold other runs' pipes open. Thread-safe.
class Launcher {
 public:
  // Call it before any thread starts. Commands get the environment and limits of this moment.
  static absl::StatusOr<std::unique_ptr<Launcher>> Start();
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;

  // Returns once nothing that it launched is left. Each KeptRun must have gone by then.
  ~Launcher();

  // RESOURCE_EXHAUSTED means a shortage of processes, files or memory, which may pass.
  absl::StatusOr<KeptRun> Launch(const Invocation& invocation, const std::array<int, 3>& streams);

 private:
  friend class KeptRun;

  Launcher(FileDescriptor socket, pid_t id) : socket_(std::move(socket)), id_(id) {}
  absl::StatusOr<FileDescriptor> HireKeeper();
  FileDescriptor TakeIdleKeeper();
  void AddIdleKeeper(FileDescriptor line);

  const FileDescriptor socket_;
  const pid_t id_;
  std::mutex mutex_;
  std::vector<FileDescriptor> idle_keepers_;  // A fork costs more than a quick command does.
};

}  // namespace physarum::cli
