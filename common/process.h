#pragma once

#include <sys/types.h>

#include <array>
#include <csignal>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/file_descriptor.h"

namespace physarum {

// Whether an errno value tells of a lack of processes, files, memory or disk, which may pass.
bool IsAShortage(int error);

absl::Status MakePipe(FileDescriptor& read_end, FileDescriptor& write_end);

// Where a child differs from us.
struct Surroundings {
  std::string directory;               // Empty for our own.
  std::vector<std::string> variables;  // Each NAME=VALUE.
};

// Starts a program from PATH on these standard streams, and returns an errno value. The child leads
// a process group of its own, so the terminal's Ctrl-C does not reach it. It inherits no ignored or
// blocked signal, and not $PHYSARUM_TOKEN.
int Spawn(const std::vector<std::string>& arguments, const std::array<int, 3>& streams, pid_t& id,
          const Surroundings& surroundings = {});

// How a process ended.
struct Ending {
  static Ending Of(const siginfo_t& info);

  bool is_success() const { return status == 0 && signal == 0; }
  std::string Describe() const;  // Such as "exit status 3".

  int status = 0;
  int signal = 0;
};

// A child process of our own, with pipes to its standard input and output.
class Process {
 public:
  static absl::StatusOr<std::unique_ptr<Process>> Start(const std::vector<std::string>& arguments,
                                                        const FileDescriptor& error_file);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  // Kills it, if it still runs.
  ~Process();

  // Set once it has exited. Does not block.
  std::optional<Ending> ending() const;

  // Closes its input, and gives it this long to exit by itself.
  void AskToExit(double seconds);

  FileDescriptor input;
  FileDescriptor output;

 private:
  Process() = default;

  pid_t id_ = 0;
};

}  // namespace physarum
