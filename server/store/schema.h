#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "server/store/database.h"

namespace physarum::server {

// Script i takes a store from format i to format i + 1, and an empty database has format 0.
using Migrations = absl::Span<const std::string_view>;

Migrations AllMigrations(Database::Dialect dialect);

// Fails if the database is not ours, or is newer than `migrations` know.
absl::Status CheckFormat(Database& database, Migrations migrations);

// Brings the database up to date, all at once or not at all.
absl::Status Migrate(Database& database, Migrations migrations);

}  // namespace physarum::server
