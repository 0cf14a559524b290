#pragma once

#include <sys/types.h>

#include <string>

#include "common/file_descriptor.h"
#include "common/process.h"

namespace physarum::cli {

// One run of the user's command. It goes to a keeper in a parcel, with the command's three streams.
struct Invocation {
  std::string Encode() const;
  static Invocation Decode(const std::string& text);

  std::string command;  // For /bin/sh.
  Surroundings surroundings;
};

// A keeper's first answer to an Invocation.
struct Started {
  int error = 0;  // An errno value.
  pid_t group = 0;
};

// Its second, if the command ends by itself.
struct Ended {
  Ending ending;
  bool takes_another = false;
};

// The worker, as a keeper knows it.
struct Owner {
  pid_t id = 0;
  int lifeline = -1;  // A socket that hangs up when the worker ends, however it ends.
};

// Makes this process a keeper of one run at a time: the command's parent, which adopts all its
// descendants, whatever group or session they move to. If `line` is shut while the command runs, as
// it is when the worker is killed, the keeper kills them all. If the command exits first, only
// daemons are spared, such as an ssh connection that other runs share. The keeper then takes no
// other run, and kills those when the worker goes.
// Requires a process that has one thread, with every signal blocked.
void Keep(FileDescriptor line, const Owner& worker);

}  // namespace physarum::cli
