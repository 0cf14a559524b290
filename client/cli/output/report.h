#pragma once

#include <string>

#include "physarum/client.h"

namespace physarum::cli {

// The report as one HTML page. If the front is a job's, the client fetches that job's problem and
// history for it.
absl::StatusOr<std::string> MakeReport(const Client& client, const Front& front);

}  // namespace physarum::cli
