#include "server/moving.h"

#include <memory>

#include "common/status.h"
#include "server/store/postgres/database.h"
#include "server/store/sqlite/data_directory.h"

namespace physarum::server {
namespace {

absl::StatusOr<std::unique_ptr<Database>> HoldPostgres(const PostgresAddress& address,
                                                       bool must_exist) {
  ASSIGN_OR_RETURN(auto database, PostgresDatabase::Connect(address));
  ASSIGN_OR_RETURN(const int64_t format, database->ReadFormat());
  if (must_exist && format == 0) return Invalid("there is no store in it");
  ASSIGN_OR_RETURN(const bool is_ours, database->TryToLead());
  if (is_ours) return database;
  return absl::FailedPreconditionError("it is in use by another physarumd; stop all of them first");
}

absl::StatusOr<std::unique_ptr<Database>> Hold(const std::string& place, bool is_database,
                                               bool must_exist) {
  if (!is_database) {
    if (must_exist && !HasSqliteStore(place)) return Invalid("there is no store at {}", place);
    return OpenDataDirectory(place);
  }
  ASSIGN_OR_RETURN(const PostgresAddress address, PostgresAddress::Parse(place));
  absl::StatusOr<std::unique_ptr<Database>> database = HoldPostgres(address, must_exist);
  if (database.ok()) return database;
  return address.Blame(database.status());
}

}  // namespace

absl::StatusOr<CopySummary> CopyStoreTo(const ServerOptions& options,
                                        const std::string& destination) {
  const bool is_from_database = !options.database.empty();
  const std::string source = is_from_database ? options.database : options.data_directory.string();
  if (source.empty()) return Invalid("--copy-to needs --data-dir or --database to copy from");
  if (destination.empty()) return Invalid("--copy-to needs a directory or a database's address");
  ASSIGN_OR_RETURN(const auto from, Hold(source, is_from_database, /*must_exist=*/true));
  ASSIGN_OR_RETURN(const auto to,
                   Hold(destination, LooksLikeADatabase(destination), /*must_exist=*/false));
  return CopyStore(*from, *to);
}

}  // namespace physarum::server
