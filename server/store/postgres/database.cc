#include "server/store/postgres/database.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "server/store/schema.h"

namespace physarum::server {
namespace {

constexpr int64_t kLeadersLock = 0x50485953;  // "PHYS"

// Every query has an index, which a plan made while the tables were tiny would never use. The
// penalty that enforces this would set off the compiler.
constexpr char kSettings[] = R"sql(
  SET search_path = physarum;
  SET enable_seqscan = off;
  SET enable_bitmapscan = off;
  SET enable_sort = off;
  SET jit = off;
  SET plan_cache_mode = force_generic_plan;
  SET default_transaction_isolation = 'read committed';
  SET statement_timeout = 0;
  SET client_min_messages = warning;
  IF current_setting('synchronous_commit') = 'off' THEN SET synchronous_commit = on; END IF;
)sql";

// A second guard, for when a pooler has parted us from our lock: it divides by zero unless the term
// is ours. Its lock on the row holds off the next term, and is itself a write, so every commit is.
constexpr char kFence[] =
    "SELECT 1 / count(*) FROM (SELECT FROM store WHERE term = ? FOR SHARE) AS ours";

// Each row is a reason to refuse the database.
constexpr char kObjections[] = R"sql(
  SELECT 'it is older than version 14' WHERE current_setting('server_version_num')::int < 140000
  UNION ALL
  SELECT 'it runs with fsync off, so nothing in it is durable' WHERE NOT current_setting('fsync')::bool
  UNION ALL
  SELECT format('user %s lacks the right to create the schema physarum', current_user)
    WHERE to_regnamespace('physarum') IS NULL
      AND NOT has_database_privilege(current_database(), 'CREATE')
  UNION ALL
  SELECT format('user %s lacks the right %s on the schema physarum', current_user, needed)
    FROM unnest(ARRAY['USAGE', 'CREATE']) AS needed
    WHERE NOT has_schema_privilege(to_regnamespace('physarum'), needed)
  UNION ALL
  SELECT format('user %s lacks the right %s on the table physarum.%s', current_user, needed, relname)
    FROM pg_class, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE']) AS needed
    WHERE relnamespace = to_regnamespace('physarum') AND relkind = 'r'
      AND NOT has_table_privilege(oid, needed)
)sql";

// A leader that waits for the database, as in a long commit, is not silent.
constexpr char kDepose[] = R"sql(
  SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
  WHERE locktype = 'advisory' AND granted AND database = datid AND datname = current_database()
    AND classid = 0 AND objid::bigint = ? AND objsubid = 1 AND wait_event_type = 'Client'
    AND state_change < now() - ? * interval '1 millisecond'
)sql";

}  // namespace

absl::StatusOr<std::unique_ptr<PostgresDatabase>> PostgresDatabase::Connect(
    const PostgresAddress& address) {
  ASSIGN_OR_RETURN(auto connection, PostgresConnection::Open(address));
  std::unique_ptr<PostgresDatabase> database(new PostgresDatabase(std::move(connection)));
  RETURN_IF_ERROR(database->Script(kSettings));
  RETURN_IF_ERROR(database->CheckFitness());
  return database;
}

absl::Status PostgresDatabase::CheckFitness() {
  RETURN_IF_ERROR(Query(kObjections, {}, [](const Row& row) -> absl::StatusOr<bool> {
    return absl::FailedPreconditionError(std::string(row.Bytes(0)));
  }));
  return CheckFormat(*this, AllMigrations(dialect()));
}

absl::StatusOr<bool> PostgresDatabase::TryToLead() {
  ASSIGN_OR_RETURN(const int64_t is_ours,
                   QueryInteger("SELECT pg_try_advisory_lock(?)", {kLeadersLock}));
  if (is_ours == 0) return false;
  RETURN_IF_ERROR(CheckFitness());  // The last leader may have been a newer release.
  RETURN_IF_ERROR(Migrate(*this, AllMigrations(dialect())));
  // This commit is synced, and with it all that the last leader left unsynced.
  ASSIGN_OR_RETURN(term_, QueryInteger("UPDATE store SET term = term + 1 RETURNING term"));
  return true;
}

absl::Status PostgresDatabase::DeposeIfSilentFor(absl::Duration time) {
  return Query(kDepose, {kLeadersLock, absl::ToInt64Milliseconds(time)});
}

// A pipeline takes one statement at a time, and a block counts as one.
absl::Status PostgresDatabase::Script(const std::string& sql) {
  const bool is_closed = std::string(absl::StripAsciiWhitespace(sql)).ends_with(';');
  return Query(fmt::format("DO $script$ BEGIN {}{} END $script$", sql, is_closed ? "" : ";"), {});
}

absl::Status PostgresDatabase::Execute(std::string_view sql, Parameters parameters,
                                       const RowReader& read) {
  RETURN_IF_ERROR(connection_->Send(sql, parameters));
  return is_in_transaction_ && !read ? absl::OkStatus() : connection_->Finish(read);
}

absl::Status PostgresDatabase::Transaction(bool needs_sync,
                                           const std::function<absl::Status()>& work) {
  is_in_transaction_ = true;
  absl::Status status = Query("BEGIN", {});
  if (status.ok() && term_) status = Query(kFence, {*term_});
  if (status.ok() && !needs_sync) status = Query("SET LOCAL synchronous_commit = off", {});
  if (status.ok()) status = work();
  is_in_transaction_ = false;
  if (status.ok()) status = Query("COMMIT", {});
  if (!status.ok()) connection_->RollBack();
  return status;
}

absl::StatusOr<int64_t> PostgresDatabase::ReadFormat() {
  ASSIGN_OR_RETURN(
      const int64_t tables,
      QueryInteger(
          "SELECT count(*) FROM pg_class WHERE relnamespace = to_regnamespace('physarum')"));
  if (tables == 0) return 0;
  ASSIGN_OR_RETURN(const int64_t is_marked,
                   QueryInteger("SELECT to_regclass('physarum.store') IS NOT NULL"));
  if (is_marked == 0) return absl::FailedPreconditionError("its schema physarum is not a store");
  return QueryInteger("SELECT format FROM store");
}

absl::Status PostgresDatabase::WriteFormat(int64_t format) {
  return Query("UPDATE store SET format = ?", {format});
}

bool PostgresDatabase::WasHeldWithin(absl::Duration time) const {
  return connection_->WasOpenWithin(time);
}

}  // namespace physarum::server
