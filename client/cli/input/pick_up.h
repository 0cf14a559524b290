#pragma once

#include <optional>
#include <string>

#include "physarum/client.h"

// Going on with a run that was cut short in a data directory. The Python package has the same rules
// in _pick_up.py.
namespace physarum::cli {

// The same for two runs that differ at most in their limits and their worker count. A job that is
// to be picked up has it at the start of its request id.
std::string Fingerprint(v1::CreateJobRequest request, const std::string& command);

// The newest job with that fingerprint, unless it finished, under the limits of `search`.
absl::StatusOr<std::optional<v1::Job>> PickUp(const Client& client, const std::string& fingerprint,
                                              const v1::SearchOptions& search);

}  // namespace physarum::cli
