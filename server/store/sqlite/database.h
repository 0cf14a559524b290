#pragma once

#include <memory>
#include <string>

#include "common/file_descriptor.h"
#include "server/store/database.h"

namespace physarum::server {

enum class SqliteAccess {
  kWrite,
  kInspect,  // Leaves the file, and its log if it has one, as they are.
};

// An empty path gives a temporary database. `lock` is kept until the database is closed.
absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& path, SqliteAccess access,
                                                     FileDescriptor lock = FileDescriptor());

}  // namespace physarum::server
