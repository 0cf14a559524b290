#pragma once

#include <filesystem>
#include <memory>

#include "server/store/store.h"

namespace physarum::server {

// Opens or creates the store in `directory`, which no other server can then open. A store that is
// damaged or of a newer format is refused and left as it is. With an empty path, the store is
// temporary and vanishes with the process.
absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::filesystem::path& directory);

}  // namespace physarum::server
