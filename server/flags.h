#pragma once

#include <optional>
#include <string>

#include "server/log.h"
#include "server/server.h"

namespace physarum::server {

struct Flags {
  ServerOptions server;
  Severity log_level = Severity::kInfo;
  // Instead of serving in the usual way:
  bool is_private = false;
  bool check_health = false;
  std::string back_up_to;
  std::optional<std::string> copy_to;
};

// Reads the command line and the environment. Returns an exit code if there is nothing more to do.
std::optional<int> ParseFlags(int argc, char** argv, Flags& flags);

}  // namespace physarum::server
