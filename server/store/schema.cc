#include "server/store/schema.h"

#include <array>

#include "common/status.h"

namespace physarum::server {
namespace {

// A released script never changes: add another, to both lists, and any new column to copy.cc.
constexpr auto kSqliteMigrations = std::to_array<std::string_view>({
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

// No store in PostgreSQL ever had format 1. Names are bytea, since text cannot hold a NUL.
constexpr auto kPostgresMigrations = std::to_array<std::string_view>({
    R"sql(
      IF to_regnamespace('physarum') IS NULL THEN CREATE SCHEMA physarum; END IF;
      CREATE TABLE store (format bigint NOT NULL, term bigint NOT NULL);
      INSERT INTO store VALUES (0, 0);
    )sql",
    R"sql(
      CREATE TABLE jobs (
        key bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
        id bytea NOT NULL UNIQUE,
        tenant bytea NOT NULL,
        request_id bytea,
        end_unix_seconds bigint,  -- Null while it runs.
        status bytea NOT NULL,
        UNIQUE (tenant, request_id));
      CREATE INDEX jobs_by_tenant ON jobs (tenant, key);
      CREATE INDEX jobs_by_end ON jobs (end_unix_seconds, key);
      CREATE TABLE problems (
        job bigint PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
        problem bytea NOT NULL);
      CREATE TABLE first_cells (
        job bigint PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
        cells bytea NOT NULL);
      CREATE TABLE evaluations (
        commit_order bigint GENERATED ALWAYS AS IDENTITY,
        job bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
        last_number bigint NOT NULL,
        block bytea NOT NULL,
        kind bigint NOT NULL,
        PRIMARY KEY (job, commit_order));
      CREATE INDEX results_by_number ON evaluations (job, last_number) WHERE kind = 0;
      CREATE INDEX amendments_by_number ON evaluations (job, last_number, commit_order)
        WHERE kind = 4;
      CREATE TABLE fronts (
        job bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
        part bigint NOT NULL,
        block bytea NOT NULL,
        PRIMARY KEY (job, part));
      CREATE TABLE leases (
        job bigint NOT NULL REFERENCES jobs ON DELETE CASCADE,
        key bigint NOT NULL,
        lease bytea NOT NULL,
        PRIMARY KEY (job, key));
    )sql",
});
static_assert(kPostgresMigrations.size() == kSqliteMigrations.size());

}  // namespace

Migrations AllMigrations(Database::Dialect dialect) {
  return dialect == Database::Dialect::kSqlite ? kSqliteMigrations : kPostgresMigrations;
}

absl::Status CheckFormat(Database& database, Migrations migrations) {
  ASSIGN_OR_RETURN(const int64_t format, database.ReadFormat());
  if (format <= std::ssize(migrations)) return absl::OkStatus();
  return Error(absl::StatusCode::kFailedPrecondition,
               "the store has format {}, which is newer than this physarumd's {}; upgrade it",
               format, migrations.size());
}

absl::Status Migrate(Database& database, Migrations migrations) {
  ASSIGN_OR_RETURN(const int64_t format, database.ReadFormat());
  if (format == std::ssize(migrations)) return absl::OkStatus();
  return database.Transaction(/*needs_sync=*/true, [&] {
    for (const std::string_view script : migrations.subspan(format)) {
      RETURN_IF_ERROR(database.Script(std::string(script)));
    }
    return database.WriteFormat(std::ssize(migrations));
  });
}

}  // namespace physarum::server
