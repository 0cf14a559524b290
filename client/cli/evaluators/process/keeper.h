#pragma once

#include <sys/types.h>

#include <array>
#include <string>
#include <vector>

#include "common/file_descriptor.h"

namespace physarum::cli {

// One run of the user's command.
struct Invocation {
  std::string command;                 // For /bin/sh.
  std::string directory;               // Empty for our own.
  std::vector<std::string> variables;  // Each NAME=VALUE.
};

// What a keeper first sends on its line. Later it sends the command's Ending.
struct Started {
  int error = 0;  // An errno value.
  pid_t group = 0;
};

// The worker, as a keeper knows it.
struct Owner {
  pid_t id = 0;
  int lifeline = -1;  // A socket that hangs up when the worker ends, however it ends.
};

// Makes this process the keeper of one run: the command's parent, which adopts all its descendants,
// whatever group or session they move to. If `line` is shut while the command runs, as it is when
// the worker is killed, the keeper kills them all. If the command exits first, only daemons are
// spared, such as an ssh connection that other runs share, and those go when the worker does.
// Requires a process that has one thread, with every signal blocked.
void Keep(const Invocation& invocation, std::array<FileDescriptor, 3> streams, FileDescriptor line,
          const Owner& worker);

}  // namespace physarum::cli
