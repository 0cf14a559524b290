#pragma once

#include <stop_token>

namespace physarum::cli {

// From now on, Ctrl-C, SIGTERM or a hang-up sets the token, and a second one ends the process.
// Call it before any thread starts, and so before connecting.
std::stop_token CatchInterrupts();

}  // namespace physarum::cli
