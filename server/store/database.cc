#include "server/store/database.h"

#include <sqlite3.h>

#include <filesystem>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_replace.h"
#include "common/status.h"

namespace physarum::server {
namespace {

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

}  // namespace

int64_t Database::Row::Integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

std::string_view Database::Row::Bytes(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return {bytes, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

absl::StatusOr<std::unique_ptr<Database>> Database::Open(const std::string& path, Access access) {
  std::string uri = "file:" + absl::StrReplaceAll(path, {{"%", "%25"}, {"?", "%3F"}, {"#", "%23"}});
  // Even a read-only connection would make the log's files, unless it is told that none can come.
  std::error_code ignored;
  if (access == Access::kInspect && !std::filesystem::exists(path + "-wal", ignored)) {
    uri += "?immutable=1";
  }
  const int mode = access == Access::kInspect ? SQLITE_OPEN_READONLY
                                              : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
  std::unique_ptr<Database> database(new Database());
  RETURN_IF_ERROR(database->Check(sqlite3_open_v2(
      uri.c_str(), &database->handle_, mode | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr)));
  sqlite3_busy_timeout(database->handle_, 2000);
  return database;
}

Database::~Database() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(handle_);
}

absl::Status Database::Check(int code) const {
  if (code == SQLITE_OK || code == SQLITE_DONE) return absl::OkStatus();
  const char* cause = sqlite3_errmsg(handle_);
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
    return Error(absl::StatusCode::kDataLoss, "the store is damaged: {}", cause);
  }
  return Error(absl::StatusCode::kResourceExhausted, "the store cannot be used: {}{}", cause,
               code == SQLITE_IOERR ? " (is the disk full?)" : "");
}

absl::Status Database::Script(const std::string& sql) {
  return Check(sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr));
}

absl::Status Database::Query(std::string_view sql, std::initializer_list<Parameter> parameters,
                             const RowReader& read) {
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
    ASSIGN_OR_RETURN(const bool wants_more, read(Row(statement)));
    if (!wants_more) return absl::OkStatus();
  }
  return Check(code);
}

absl::StatusOr<int64_t> Database::QueryInteger(std::string_view sql,
                                               std::initializer_list<Parameter> parameters) {
  absl::StatusOr<int64_t> integer = absl::NotFoundError("no row");
  RETURN_IF_ERROR(Query(sql, parameters, [&](const Row& row) {
    integer = row.Integer(0);
    return false;
  }));
  return integer;
}

int Database::rows_changed() const { return sqlite3_total_changes(handle_); }

absl::Status Database::Transaction(const std::function<absl::Status()>& work) {
  absl::Status status = Query("BEGIN IMMEDIATE", {});
  if (status.ok()) status = work();
  if (status.ok()) status = Query("COMMIT", {});
  // After some errors SQLite has already rolled back.
  if (sqlite3_get_autocommit(handle_) == 0) Query("ROLLBACK", {}).IgnoreError();
  return status;
}

}  // namespace physarum::server
