#pragma once

#include <string>

#include "client/cli/arguments.h"

namespace physarum::cli {

inline constexpr char kWhyNoHypervolume[] =
    "note: the hypervolume is 0, since no solution beats the reference point in every objective";

// What a job found, at what cost, and why it ended.
std::string Summarize(const v1::Job& job);

// The summary, and the least-violating cells if nothing is feasible.
std::string Summarize(const Front& front);

// Shows the extremes and the knee on standard error, under a plot if that is a terminal.
void ShowHighlights(const Front& front);

// An empty front is kNothingFeasible only if the search had its chance.
ExitCode ExitCodeOf(const v1::Job& job);

}  // namespace physarum::cli
