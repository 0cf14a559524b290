#pragma once

#include <string>

#include "client/cli/commands.h"

namespace physarum::cli {

// What a job found, at what cost, and why it ended.
std::string Summarize(const v1::Job& job);

// The summary, and the least-violating cells if nothing is feasible.
std::string Summarize(const Front& front);

ExitCode ExitCodeOf(const v1::Job& job);

}  // namespace physarum::cli
