#include "server/store/sqlite/database.h"

#include <sqlite3.h>

#include <filesystem>
#include <map>
#include <optional>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_replace.h"
#include "common/status.h"

namespace physarum::server {
namespace {

constexpr int64_t kApplicationId = 0x50485953;  // "PHYS"
constexpr int kLongestWaitMilliseconds = 2000;

int Bind(sqlite3_stmt* statement, int place, const Database::Parameter& parameter) {
  if (const auto* integer = std::get_if<int64_t>(&parameter)) {
    return sqlite3_bind_int64(statement, place, *integer);
  }
  if (const auto* text = std::get_if<std::string_view>(&parameter)) {
    return sqlite3_bind_text64(statement, place, text->data(), text->size(), nullptr, SQLITE_UTF8);
  }
  const std::string_view bytes = std::get<Database::Blob>(parameter).bytes;
  return sqlite3_bind_blob64(statement, place, bytes.data(), bytes.size(), nullptr);
}

class SqliteRow final : public Database::Row {
 public:
  explicit SqliteRow(sqlite3_stmt* statement) : statement_(statement) {}

  int64_t Integer(int column) const override { return sqlite3_column_int64(statement_, column); }

  std::string_view Bytes(int column) const override {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return {bytes, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
  }

 private:
  sqlite3_stmt* statement_;
};

class SqliteDatabase final : public Database {
 public:
  explicit SqliteDatabase(FileDescriptor lock) : lock_(std::move(lock)) {}
  ~SqliteDatabase() override { Close(); }

  absl::Status Open(const std::string& path, SqliteAccess access) {
    // With its empty authority, so that a path may start with two slashes.
    std::string uri = (path.starts_with('/') ? "file://" : "file:") +
                      absl::StrReplaceAll(path, {{"%", "%25"}, {"?", "%3F"}, {"#", "%23"}});
    const bool inspects = access == SqliteAccess::kInspect;
    // Even a read-only connection would make the log's files, unless it is told that none can come.
    if (std::error_code ignored; inspects && !std::filesystem::exists(path + "-wal", ignored)) {
      uri += "?immutable=1";
    }
    const int mode = inspects ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
    RETURN_IF_ERROR(Connect(uri, mode, nullptr));
    absl::Status first_read = Script("PRAGMA user_version");
    const int code = sqlite3_extended_errcode(handle_);
    if (code != SQLITE_IOERR_SHMOPEN && code != SQLITE_IOERR_SHMSIZE) return first_read;
    // A full disk has no room for the log's index. It can be in memory if nobody shares the file.
    Close();
    RETURN_IF_ERROR(Connect(uri, mode, inspects ? "unix-none" : nullptr));
    return Script("PRAGMA locking_mode = EXCLUSIVE");
  }

  Dialect dialect() const override { return Dialect::kSqlite; }

  absl::Status Script(const std::string& sql) override {
    return Check(sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr));
  }

  absl::Status Transaction(bool needs_sync, const std::function<absl::Status()>& work) override {
    RETURN_IF_ERROR(SetSyncing(needs_sync));
    const int rows_changed = sqlite3_total_changes(handle_);
    absl::Status status = Query("BEGIN IMMEDIATE", {});
    if (status.ok()) status = work();
    if (status.ok() && sqlite3_total_changes(handle_) == rows_changed) status = RewriteHeader();
    if (status.ok()) status = Query("COMMIT", {});
    // After some errors SQLite has already rolled back.
    if (sqlite3_get_autocommit(handle_) == 0) Query("ROLLBACK", {}).IgnoreError();
    return status;
  }

  absl::StatusOr<int64_t> ReadFormat() override {
    ASSIGN_OR_RETURN(const int64_t application, QueryInteger("PRAGMA application_id"));
    ASSIGN_OR_RETURN(const int64_t format, QueryInteger("PRAGMA user_version"));
    ASSIGN_OR_RETURN(const int64_t tables, QueryInteger("SELECT count(*) FROM sqlite_master"));
    if (format >= 0 && (tables == 0 || application == kApplicationId)) return format;
    return absl::FailedPreconditionError("this database is not a Physarum store");
  }

  absl::Status WriteFormat(int64_t format) override {
    return Script(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}",
                              kApplicationId, format));
  }

  // In steps, since the pages that move go through the log, and the disk may be nearly full.
  void ReleaseRoom() override {
    constexpr int64_t kPagesInAStep = 256;
    if (QueryInteger("PRAGMA auto_vacuum").value_or(0) == 0) return;
    // A backup that is under way holds the log, and is not worth waiting for.
    sqlite3_busy_timeout(handle_, 0);
    const std::string step =
        fmt::format("PRAGMA wal_checkpoint(RESTART); PRAGMA incremental_vacuum({})", kPagesInAStep);
    int64_t pages = QueryInteger("PRAGMA freelist_count").value_or(0);
    while (pages > 0 && Script(step).ok()) pages -= kPagesInAStep;
    Script("PRAGMA wal_checkpoint(TRUNCATE)").IgnoreError();
    sqlite3_busy_timeout(handle_, kLongestWaitMilliseconds);
  }

  bool WasHeldWithin(absl::Duration /*time*/) const override { return true; }

 private:
  absl::Status Connect(const std::string& uri, int mode, const char* vfs) {
    RETURN_IF_ERROR(Check(
        sqlite3_open_v2(uri.c_str(), &handle_, mode | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, vfs)));
    sqlite3_busy_timeout(handle_, kLongestWaitMilliseconds);
    return absl::OkStatus();
  }

  void Close() {
    for (const auto& [sql, statement] : std::exchange(statements_, {})) sqlite3_finalize(statement);
    sqlite3_close(std::exchange(handle_, nullptr));
  }

  absl::Status Check(int code) const {
    if (code == SQLITE_OK || code == SQLITE_DONE) return absl::OkStatus();
    const char* cause = sqlite3_errmsg(handle_);
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
      return Error(absl::StatusCode::kDataLoss, "the store is damaged: {}", cause);
    }
    return Error(absl::StatusCode::kResourceExhausted, "the store cannot be used: {}{}", cause,
                 code == SQLITE_IOERR ? " (is the disk full?)" : "");
  }

  absl::Status Execute(std::string_view sql, Parameters parameters,
                       const RowReader& read) override {
    auto prepared = statements_.find(sql);
    if (prepared == statements_.end()) {
      sqlite3_stmt* fresh = nullptr;
      RETURN_IF_ERROR(Check(sqlite3_prepare_v2(handle_, sql.data(), sql.size(), &fresh, nullptr)));
      prepared = statements_.emplace(sql, fresh).first;
    }
    sqlite3_stmt* statement = prepared->second;
    const absl::Cleanup reset = [statement] { sqlite3_reset(statement); };
    int place = 0;
    for (const Parameter& parameter : parameters) {
      RETURN_IF_ERROR(Check(Bind(statement, ++place, parameter)));
    }
    int code = 0;
    while ((code = sqlite3_step(statement)) == SQLITE_ROW) {
      ASSIGN_OR_RETURN(const bool wants_more, read(SqliteRow(statement)));
      if (!wants_more) return absl::OkStatus();
    }
    return Check(code);
  }

  // With a write-ahead log, NORMAL risks the latest commits in a power cut, and never the store.
  absl::Status SetSyncing(bool wanted) {
    if (wanted == is_syncing_) return absl::OkStatus();
    RETURN_IF_ERROR(Script(wanted ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL"));
    is_syncing_ = wanted;
    return absl::OkStatus();
  }

  absl::Status RewriteHeader() {
    ASSIGN_OR_RETURN(const int64_t format, QueryInteger("PRAGMA user_version"));
    return Script(fmt::format("PRAGMA user_version = {}", format));
  }

  const FileDescriptor lock_;
  sqlite3* handle_ = nullptr;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
  std::optional<bool> is_syncing_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& path, SqliteAccess access,
                                                     FileDescriptor lock) {
  auto database = std::make_unique<SqliteDatabase>(std::move(lock));
  RETURN_IF_ERROR(database->Open(path, access));
  return database;
}

}  // namespace physarum::server
