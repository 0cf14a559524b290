#include "server/store/sqlite/data_directory.h"

#include <fcntl.h>
#include <sys/file.h>

#include <cstring>
#include <utility>

#include "common/file_descriptor.h"
#include "common/status.h"
#include "server/store/schema.h"
#include "server/store/sql_store.h"
#include "server/store/sqlite/database.h"

namespace physarum::server {
namespace {

constexpr char kStoreFile[] = "physarum.db";
constexpr char kLetItShrink[] = "PRAGMA auto_vacuum = INCREMENTAL";

// The kernel drops the lock when the process dies, however it dies.
absl::StatusOr<FileDescriptor> LockDirectory(const std::filesystem::path& directory) {
  std::error_code error;
  if (std::filesystem::create_directories(directory, error)) {
    std::filesystem::permissions(directory, std::filesystem::perms::owner_all, error);
  }
  FileDescriptor lock(open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (!lock.is_open()) {
    return Error(absl::StatusCode::kFailedPrecondition, "cannot use the data directory: {}",
                 error ? error.message() : std::strerror(errno));
  }
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0) {
    return absl::FailedPreconditionError("the data directory is in use by another physarumd");
  }
  return lock;
}

absl::Status Inspect(const std::filesystem::path& file) {
  ASSIGN_OR_RETURN(const auto database, OpenSqlite(file, SqliteAccess::kInspect));
  RETURN_IF_ERROR(CheckFormat(*database, AllMigrations(database->dialect())));
  return database->Query(
      "PRAGMA quick_check(1)", {}, [](const Database::Row& row) -> absl::StatusOr<bool> {
        if (row.Bytes(0) == "ok") return false;
        return Error(absl::StatusCode::kDataLoss, "the store is damaged: {}", row.Bytes(0));
      });
}

// Format 1's files cannot shrink until they are rewritten, which takes room for a copy and its log.
// One that cannot be rewritten serves as it is, and the next start tries again.
void RewriteIfItCannotShrink(Database& database, const std::filesystem::path& file) {
  if (database.QueryInteger("PRAGMA auto_vacuum").value_or(1) != 0) return;
  std::error_code error;
  const uintmax_t size = std::filesystem::file_size(file, error);
  if (error || std::filesystem::space(file, error).available / 3 < size) return;
  database.Script(fmt::format("{}; VACUUM", kLetItShrink)).IgnoreError();
  database.Script("PRAGMA wal_checkpoint(TRUNCATE)").IgnoreError();
}

absl::StatusOr<std::unique_ptr<Database>> OpenFile(const std::filesystem::path& file) {
  FileDescriptor lock;
  if (!file.empty()) {
    ASSIGN_OR_RETURN(lock, LockDirectory(file.parent_path()));
  }
  std::error_code ignored;
  const bool is_new = !std::filesystem::exists(file, ignored);
  if (!is_new) RETURN_IF_ERROR(Inspect(file));
  ASSIGN_OR_RETURN(auto database, OpenSqlite(file, SqliteAccess::kWrite, std::move(lock)));
  // To wipe whole pages would take as much room in the log as they had. They are cut off instead.
  RETURN_IF_ERROR(database->Script("PRAGMA foreign_keys = ON; PRAGMA secure_delete = FAST"));
  if (!file.empty()) {
    if (is_new) RETURN_IF_ERROR(database->Script(kLetItShrink));
    RETURN_IF_ERROR(
        database->Script("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 67108864"));
  }
  RETURN_IF_ERROR(Migrate(*database, AllMigrations(database->dialect())));
  if (!is_new) RewriteIfItCannotShrink(*database, file);
  return database;
}

}  // namespace

bool HasSqliteStore(const std::filesystem::path& directory) {
  std::error_code ignored;
  return std::filesystem::exists(directory / kStoreFile, ignored);
}

absl::StatusOr<std::unique_ptr<Database>> OpenDataDirectory(
    const std::filesystem::path& directory) {
  const std::filesystem::path file =
      directory.empty() ? directory : std::filesystem::absolute(directory) / kStoreFile;
  absl::StatusOr<std::unique_ptr<Database>> database = OpenFile(file);
  if (database.ok()) return database;
  return Error(database.status().code(), "{}: {}", file.string(), MessageOf(database.status()));
}

absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::filesystem::path& directory) {
  ASSIGN_OR_RETURN(std::unique_ptr<Database> database, OpenDataDirectory(directory));
  return MakeSqlStore(std::move(database));
}

absl::Status BackUpSqliteStore(const std::filesystem::path& directory,
                               const std::filesystem::path& destination) {
  const std::filesystem::path source = std::filesystem::absolute(directory / kStoreFile);
  const std::filesystem::path copy = std::filesystem::absolute(destination / kStoreFile);
  const std::string draft = copy.string() + ".part";
  std::error_code error;
  if (!HasSqliteStore(directory)) return Invalid("there is no store at {}", source.string());
  if (HasSqliteStore(destination)) return Invalid("{} already exists", copy.string());
  ASSIGN_OR_RETURN(const FileDescriptor lock, LockDirectory(destination));
  std::filesystem::remove(draft, error);
  ASSIGN_OR_RETURN(const auto database, OpenSqlite(source, SqliteAccess::kWrite));
  RETURN_IF_ERROR(database->Query("VACUUM INTO ?", {draft}));
  const FileDescriptor written(open(draft.c_str(), O_RDONLY | O_CLOEXEC));
  if (fsync(written.get()) == 0 && rename(draft.c_str(), copy.c_str()) == 0 &&
      fsync(lock.get()) == 0) {
    return absl::OkStatus();
  }
  return Error(absl::StatusCode::kResourceExhausted, "cannot write {}: {}", copy.string(),
               std::strerror(errno));
}

}  // namespace physarum::server
