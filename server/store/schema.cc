#include "server/store/schema.h"

#include <array>

#include "common/status.h"

namespace physarum::server {
namespace {

constexpr int64_t kApplicationId = 0x50485953;  // "PHYS"

// A released script never changes: add another.
constexpr auto kMigrations = std::to_array<std::string_view>({
    R"sql(
      CREATE TABLE jobs (
        key INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        tenant TEXT NOT NULL,
        request_id TEXT,
        end_unix_seconds INTEGER,  -- Null while it runs.
        status BLOB NOT NULL,
        UNIQUE (tenant, request_id));
      CREATE INDEX jobs_by_tenant ON jobs (tenant, key);
      CREATE INDEX jobs_by_end ON jobs (end_unix_seconds);
      CREATE TABLE problems (
        job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
        problem BLOB NOT NULL);
      CREATE TABLE first_cells (
        job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
        cells BLOB NOT NULL);
      CREATE TABLE evaluations (
        commit_order INTEGER PRIMARY KEY,
        job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
        last_number INTEGER NOT NULL,
        block BLOB NOT NULL);
      CREATE INDEX evaluations_by_commit ON evaluations (job, commit_order);
      CREATE INDEX evaluations_by_number ON evaluations (job, last_number);
      CREATE TABLE fronts (
        job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
        part INTEGER NOT NULL,
        block BLOB NOT NULL,
        PRIMARY KEY (job, part));
      CREATE TABLE leases (
        job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
        key INTEGER NOT NULL,
        lease BLOB NOT NULL,
        PRIMARY KEY (job, key));
    )sql",
    // `evaluations` becomes the record: blocks of every Fact::Kind, and not of results alone.
    R"sql(
      ALTER TABLE evaluations ADD COLUMN kind INTEGER NOT NULL DEFAULT 0;
      DROP INDEX evaluations_by_number;
      CREATE INDEX results_by_number ON evaluations (job, last_number) WHERE kind = 0;
      CREATE INDEX amendments_by_number ON evaluations (job, last_number) WHERE kind = 4;
    )sql",
});

}  // namespace

Migrations AllMigrations() { return kMigrations; }

absl::Status CheckFormat(Database& database, Migrations migrations) {
  ASSIGN_OR_RETURN(const int64_t application, database.QueryInteger("PRAGMA application_id"));
  ASSIGN_OR_RETURN(const int64_t format, database.QueryInteger("PRAGMA user_version"));
  if (format > std::ssize(migrations)) {
    return Error(absl::StatusCode::kFailedPrecondition,
                 "the store has format {}, which is newer than this physarumd's {}; upgrade it",
                 format, migrations.size());
  }
  ASSIGN_OR_RETURN(const int64_t tables,
                   database.QueryInteger("SELECT count(*) FROM sqlite_master"));
  if (format < 0 || (tables > 0 && application != kApplicationId)) {
    return absl::FailedPreconditionError("this database is not a Physarum store");
  }
  return database.Query(
      "PRAGMA quick_check(1)", {}, [](const Database::Row& row) -> absl::StatusOr<bool> {
        if (row.Bytes(0) == "ok") return false;
        return Error(absl::StatusCode::kDataLoss, "the store is damaged: {}", row.Bytes(0));
      });
}

absl::Status Migrate(Database& database, Migrations migrations) {
  ASSIGN_OR_RETURN(const int64_t format, database.QueryInteger("PRAGMA user_version"));
  if (format == std::ssize(migrations)) return absl::OkStatus();
  return database.Transaction([&] {
    for (const std::string_view script : migrations.subspan(format)) {
      RETURN_IF_ERROR(database.Script(std::string(script)));
    }
    return database.Script(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}",
                                       kApplicationId, migrations.size()));
  });
}

}  // namespace physarum::server
