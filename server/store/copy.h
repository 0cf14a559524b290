#pragma once

#include <cstdint>

#include "server/store/database.h"

namespace physarum::server {

struct CopySummary {
  int64_t jobs = 0;
  int64_t running_jobs = 0;
  int64_t rows = 0;
};

// Copies every job into a store that has none, checking each row's checksum, and then reads both
// again and compares them. All or nothing. Both must be up to date, and have no other writer.
absl::StatusOr<CopySummary> CopyStore(Database& source, Database& destination);

}  // namespace physarum::server
