#pragma once

#include <optional>
#include <string>

#include "physarum/black_box.h"

namespace physarum::cli {

struct CommandOptions {
  std::string command;  // For the shell. Values never enter it.
  bool persistent = false;
  std::optional<double> timeout_seconds;
};

// A thread-safe black box that runs the command, or null if there is none. When an evaluation ends,
// times out or is stopped, all that it started is killed.
BlackBox MakeCommandBlackBox(const CommandOptions& options);

}  // namespace physarum::cli
