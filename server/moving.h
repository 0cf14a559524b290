#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "server/server.h"
#include "server/store/copy.h"

namespace physarum::server {

// Copies the store that `options` name into a data directory or a postgresql:// database. It holds
// both as a server would, since a copy of a live store would lack what is acknowledged after it.
absl::StatusOr<CopySummary> CopyStoreTo(const ServerOptions& options,
                                        const std::string& destination);

}  // namespace physarum::server
