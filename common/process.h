#pragma once

#include <sys/types.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/file_descriptor.h"

namespace physarum {

// A child process with pipes to its standard streams. It leads a process group of its own, so the
// terminal's Ctrl-C does not reach it, and all that it starts can be killed with it.
// It does not inherit $PHYSARUM_TOKEN.
class Process {
 public:
  // The program is looked for on PATH. With `error_file`, standard error goes there, not to a pipe.
  static absl::StatusOr<std::unique_ptr<Process>> Start(const std::vector<std::string>& arguments,
                                                        const FileDescriptor* error_file = nullptr);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  // Kills the whole group.
  ~Process();

  // Once it has exited: "" for success, or else such as "exit status 3". Does not block.
  std::optional<std::string> Ending() const;

  // How many of the bytes written to its input it has not read, even once it has exited.
  size_t UnreadInput() const;

  // Closes its input, and gives it this long to exit by itself.
  void AskToExit(double seconds);

  FileDescriptor input;
  FileDescriptor output;
  FileDescriptor errors;

 private:
  Process() = default;

  pid_t id_ = 0;
  FileDescriptor far_end_of_input_;
};

}  // namespace physarum
