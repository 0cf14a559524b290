#pragma once

#include <filesystem>
#include <memory>

#include "server/store/database.h"
#include "server/store/store.h"

namespace physarum::server {

bool HasSqliteStore(const std::filesystem::path& directory);

// Opens or creates the store in `directory`, which no other server can then open. A store that is
// damaged or of a newer format is refused and left as it is. With an empty path, the store is
// temporary and vanishes with the process.
absl::StatusOr<std::unique_ptr<Database>> OpenDataDirectory(const std::filesystem::path& directory);
absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::filesystem::path& directory);

// Copies the store as it is at one moment, even while a server writes to it. The destination is
// then a data directory itself. It never overwrites a store.
absl::Status BackUpSqliteStore(const std::filesystem::path& directory,
                               const std::filesystem::path& destination);

}  // namespace physarum::server
