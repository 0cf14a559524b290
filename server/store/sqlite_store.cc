#include "server/store/sqlite_store.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <cstring>
#include <limits>
#include <mutex>
#include <utility>

#include "common/file_descriptor.h"
#include "common/status.h"
#include "server/store/codec.h"
#include "server/store/database.h"
#include "server/store/schema.h"

namespace physarum::server {
namespace {

using Blob = Database::Blob;
using Row = Database::Row;

constexpr char kStoreFile[] = "physarum.db";

// Blocks are read whole, so this bounds the waste in reading a page.
constexpr size_t kBytesInABlock = 64 << 10;
constexpr size_t kMostBytesReadAtOnce = 256 << 10;

size_t RoughBytes(const Fact& fact) {
  const size_t numbers = 1 + fact.evaluation.cell.size() + fact.evaluation.outputs.size();
  return numbers * sizeof(double) + (fact.details ? fact.details->ByteSizeLong() : 0);
}

// Results in a block are consecutive, so blocks sorted by their last number give the history.
bool CanShareABlockOfTheRecord(const Fact& earlier, const Fact& later) {
  using enum Fact::Kind;
  if (later.kind != earlier.kind) return false;
  if (later.kind == kResult) return later.evaluation.number == earlier.evaluation.number + 1;
  return later.kind == kProposal || later.kind == kQueued || later.kind == kAttempt;
}

// Takes the facts of the next block off `rest`.
template <typename CanShare>
absl::Span<const Fact> TakeBlock(absl::Span<const Fact>& rest, CanShare can_share) {
  size_t length = 1;
  for (size_t bytes = RoughBytes(rest[0]);
       length < rest.size() && bytes < kBytesInABlock && can_share(rest[length - 1], rest[length]);
       ++length) {
    bytes += RoughBytes(rest[length]);
  }
  const absl::Span<const Fact> block = rest.first(length);
  rest.remove_prefix(length);
  return block;
}

class SqliteStore final : public Store {
 public:
  SqliteStore(FileDescriptor lock, std::unique_ptr<Database> database)
      : lock_(std::move(lock)), database_(std::move(database)) {}

  absl::Status Commit(absl::Span<const Change> changes) override {
    const std::lock_guard lock(mutex_);
    RETURN_IF_ERROR(SetSyncing(std::ranges::any_of(changes, &Change::needs_sync)));
    return database_->Transaction([&] {
      const int rows_changed = database_->rows_changed();
      for (const Change& change : changes) RETURN_IF_ERROR(Apply(change));
      if (database_->rows_changed() != rows_changed) return absl::OkStatus();
      return database_->Script(fmt::format("PRAGMA user_version = {}", AllMigrations().size()));
    });
  }

  absl::StatusOr<v1::Job> ReadJob(const std::string& job_id) override {
    return ReadOne<v1::Job>("SELECT status FROM jobs WHERE id = ?", {job_id});
  }

  absl::StatusOr<v1::Job> ReadJobByRequest(const std::string& tenant,
                                           const std::string& request_id) override {
    return ReadOne<v1::Job>("SELECT status FROM jobs WHERE request_id = ? AND tenant = ?",
                            {request_id, tenant});
  }

  absl::StatusOr<v1::Problem> ReadProblem(const std::string& job_id) override {
    return ReadOne<v1::Problem>("SELECT problem FROM problems JOIN jobs ON job = key WHERE id = ?",
                                {job_id});
  }

  absl::StatusOr<Page<v1::Job>> ReadJobs(const std::string& tenant, int64_t start,
                                         int limit) override {
    return ReadJobPage(
        "SELECT key, status FROM jobs WHERE tenant = ? AND key < ? ORDER BY key DESC LIMIT ?",
        {tenant, start == 0 ? std::numeric_limits<int64_t>::max() : start, limit});
  }

  absl::StatusOr<int64_t> CountJobs(const std::string& tenant) override {
    const std::lock_guard lock(mutex_);
    return database_->QueryInteger("SELECT count(*) FROM jobs WHERE tenant = ?", {tenant});
  }

  absl::StatusOr<std::vector<v1::Job>> ReadRunningJobs() override {
    ASSIGN_OR_RETURN(
        Page<v1::Job> page,
        ReadJobPage("SELECT key, status FROM jobs WHERE end_unix_seconds IS NULL ORDER BY key",
                    {}));
    return std::move(page.items);
  }

  absl::StatusOr<std::vector<v1::Job>> ReadJobsEndedBefore(absl::Time time) override {
    ASSIGN_OR_RETURN(
        Page<v1::Job> page,
        ReadJobPage("SELECT key, status FROM jobs WHERE end_unix_seconds < ? LIMIT 100",
                    {absl::ToUnixSeconds(time)}));
    return std::move(page.items);
  }

  absl::StatusOr<Page<Fact>> ReadRecord(const std::string& job_id, int64_t start) override {
    const std::lock_guard lock(mutex_);
    return ReadBlocks(
        "SELECT commit_order, block FROM evaluations WHERE job = (SELECT key FROM jobs WHERE id = "
        "?) AND commit_order > ? ORDER BY commit_order",
        {job_id, start}, [](const std::vector<Fact>& /*so_far*/) { return false; });
  }

  absl::StatusOr<Page<Fact>> ReadHistory(const std::string& job_id, int64_t start,
                                         size_t wanted) override {
    const auto first_above = [](std::vector<Fact>& results, int64_t number) {
      return std::ranges::upper_bound(results, static_cast<uint64_t>(number), {},
                                      [](const Fact& fact) { return fact.evaluation.number; });
    };
    const std::lock_guard lock(mutex_);
    ASSIGN_OR_RETURN(
        Page<Fact> page,
        ReadBlocks("SELECT last_number, block FROM evaluations WHERE job = (SELECT key FROM jobs "
                   "WHERE id = ?) AND kind = 0 AND last_number > ? ORDER BY last_number",
                   {job_id, start}, [&](std::vector<Fact>& so_far) {
                     so_far.erase(so_far.begin(), first_above(so_far, start));
                     return so_far.size() >= wanted;
                   }));
    RETURN_IF_ERROR(database_->Query(
        "SELECT last_number, block FROM evaluations WHERE job = (SELECT key FROM jobs WHERE id = "
        "?) AND kind = 4 AND last_number > ? AND last_number <= ? ORDER BY last_number, "
        "commit_order",
        {job_id, start, page.next}, [&](const Row& row) -> absl::StatusOr<bool> {
          std::vector<Fact> amendment;
          RETURN_IF_ERROR(DecodeBlock(row.Bytes(1), amendment));
          *first_above(page.items, row.Integer(0) - 1) = std::move(amendment[0]);
          return true;
        }));
    return page;
  }

  absl::StatusOr<std::vector<Fact>> ReadOutcome(const std::string& job_id) override {
    std::vector<Fact> outcome;
    RETURN_IF_ERROR(
        ReadAll("SELECT block FROM fronts JOIN jobs ON job = key WHERE id = ? ORDER BY part",
                {job_id}, [&](const Row& row) { return DecodeBlock(row.Bytes(0), outcome); }));
    return outcome;
  }

  absl::StatusOr<std::vector<core::Cell>> ReadFirstCells(const std::string& job_id) override {
    std::vector<core::Cell> cells;
    RETURN_IF_ERROR(ReadAll("SELECT cells FROM first_cells JOIN jobs ON job = key WHERE id = ?",
                            {job_id},
                            [&](const Row& row) { return DecodeCells(row.Bytes(0), cells); }));
    return cells;
  }

  absl::StatusOr<std::vector<StoredLease>> ReadLeases(const std::string& job_id) override {
    std::vector<StoredLease> leases;
    RETURN_IF_ERROR(ReadAll(
        "SELECT leases.key, lease FROM leases JOIN jobs ON job = jobs.key WHERE id = ?", {job_id},
        [&](const Row& row) {
          ASSIGN_OR_RETURN(leases.emplace_back(), DecodeLease(row.Integer(0), row.Bytes(1)));
          return absl::OkStatus();
        }));
    return leases;
  }

 private:
  // The query gives a position and a block in each row. Requires mutex_.
  absl::StatusOr<Page<Fact>> ReadBlocks(std::string_view sql,
                                        std::initializer_list<Database::Parameter> parameters,
                                        const std::function<bool(std::vector<Fact>&)>& has_enough) {
    Page<Fact> page;
    size_t bytes = 0;
    RETURN_IF_ERROR(database_->Query(sql, parameters, [&](const Row& row) -> absl::StatusOr<bool> {
      page.next = row.Integer(0);
      RETURN_IF_ERROR(DecodeBlock(row.Bytes(1), page.items));
      return !has_enough(page.items) && (bytes += row.Bytes(1).size()) < kMostBytesReadAtOnce;
    }));
    return page;
  }

  absl::Status ReadAll(std::string_view sql, std::initializer_list<Database::Parameter> parameters,
                       const std::function<absl::Status(const Row&)>& read) {
    const std::lock_guard lock(mutex_);
    return database_->Query(sql, parameters, [&](const Row& row) -> absl::StatusOr<bool> {
      RETURN_IF_ERROR(read(row));
      return true;
    });
  }

  // The first parameter is the id that was asked for.
  template <typename Message>
  absl::StatusOr<Message> ReadOne(std::string_view sql,
                                  std::initializer_list<Database::Parameter> parameters) {
    absl::StatusOr<Message> message =
        NoSuchJob(std::string(std::get<std::string_view>(*parameters.begin())));
    RETURN_IF_ERROR(ReadAll(
        sql, parameters, [&](const Row& row) { return Decode(row.Bytes(0), message.emplace()); }));
    return message;
  }

  absl::StatusOr<Page<v1::Job>> ReadJobPage(std::string_view sql,
                                            std::initializer_list<Database::Parameter> parameters) {
    Page<v1::Job> page;
    RETURN_IF_ERROR(ReadAll(sql, parameters, [&](const Row& row) {
      page.next = row.Integer(0);
      return Decode(row.Bytes(1), page.items.emplace_back());
    }));
    return page;
  }

  // With a write-ahead log, NORMAL risks the latest commits in a power cut, and never the store.
  absl::Status SetSyncing(bool wanted) {
    if (wanted == is_syncing_) return absl::OkStatus();
    RETURN_IF_ERROR(
        database_->Script(wanted ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL"));
    is_syncing_ = wanted;
    return absl::OkStatus();
  }

  absl::Status Apply(const Change& change) {
    if (change.problem) RETURN_IF_ERROR(Create(change));
    const absl::StatusOr<int64_t> job =
        database_->QueryInteger("SELECT key FROM jobs WHERE id = ?", {change.job_id});
    if (!job.ok()) return absl::IsNotFound(job.status()) ? absl::OkStatus() : job.status();
    if (change.erase) return database_->Query("DELETE FROM jobs WHERE key = ?", {*job});
    if (change.status) {
      RETURN_IF_ERROR(database_->Query(
          "UPDATE jobs SET end_unix_seconds = nullif(?, 0), status = ? WHERE key = ?",
          {change.status->end_time().seconds(), Blob{Encode(*change.status)}, *job}));
    }
    if (!change.first_cells.empty()) {
      RETURN_IF_ERROR(database_->Query("INSERT INTO first_cells VALUES (?, ?)",
                                       {*job, Blob{EncodeCells(change.first_cells)}}));
    }
    RETURN_IF_ERROR(Append(*job, change.facts));
    if (change.outcome) RETURN_IF_ERROR(ReplaceOutcome(*job, *change.outcome));
    for (const StoredLease& lease : change.leases) {
      RETURN_IF_ERROR(
          database_->Query("INSERT OR REPLACE INTO leases VALUES (?, ?, ?)",
                           {*job, static_cast<int64_t>(lease.key), Blob{EncodeLease(lease)}}));
    }
    for (const uint64_t key : change.released_leases) {
      RETURN_IF_ERROR(database_->Query("DELETE FROM leases WHERE job = ? AND key = ?",
                                       {*job, static_cast<int64_t>(key)}));
    }
    return absl::OkStatus();
  }

  absl::Status Create(const Change& change) {
    RETURN_IF_ERROR(database_->Query(
        "INSERT INTO jobs (id, tenant, request_id, status) VALUES (?, ?, nullif(?, ''), '')",
        {change.job_id, change.status->tenant(), change.status->request_id()}));
    return database_->Query("INSERT INTO problems VALUES (last_insert_rowid(), ?)",
                            {Blob{Encode(*change.problem)}});
  }

  absl::Status Append(int64_t job, absl::Span<const Fact> rest) {
    while (!rest.empty()) {
      const absl::Span<const Fact> block = TakeBlock(rest, CanShareABlockOfTheRecord);
      RETURN_IF_ERROR(database_->Query(
          "INSERT INTO evaluations (job, kind, last_number, block) VALUES (?, ?, ?, ?)",
          {job, static_cast<int64_t>(block[0].kind),
           static_cast<int64_t>(block.back().evaluation.number), Blob{EncodeBlock(block)}}));
    }
    return absl::OkStatus();
  }

  absl::Status ReplaceOutcome(int64_t job, absl::Span<const Fact> rest) {
    RETURN_IF_ERROR(database_->Query("DELETE FROM fronts WHERE job = ?", {job}));
    for (int64_t part = 0; !rest.empty(); ++part) {
      const auto block = TakeBlock(rest, [](const Fact&, const Fact&) { return true; });
      RETURN_IF_ERROR(database_->Query("INSERT INTO fronts VALUES (?, ?, ?)",
                                       {job, part, Blob{EncodeBlock(block)}}));
    }
    return absl::OkStatus();
  }

  const FileDescriptor lock_;
  std::mutex mutex_;
  const std::unique_ptr<Database> database_;  // Guarded by mutex_.
  bool is_syncing_ = true;                    // Guarded by mutex_.
};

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

absl::StatusOr<std::unique_ptr<Store>> OpenFile(const std::filesystem::path& file) {
  FileDescriptor lock;
  if (!file.empty()) {
    ASSIGN_OR_RETURN(lock, LockDirectory(file.parent_path()));
  }
  if (std::error_code ignored; std::filesystem::exists(file, ignored)) {
    ASSIGN_OR_RETURN(const auto inspected, Database::Open(file, Database::Access::kInspect));
    RETURN_IF_ERROR(CheckFormat(*inspected, AllMigrations()));
  }
  ASSIGN_OR_RETURN(auto database, Database::Open(file, Database::Access::kWrite));
  RETURN_IF_ERROR(database->Script("PRAGMA foreign_keys = ON"));
  if (!file.empty()) {
    RETURN_IF_ERROR(
        database->Script("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA "
                         "journal_size_limit = 67108864"));
  }
  RETURN_IF_ERROR(Migrate(*database, AllMigrations()));
  return std::make_unique<SqliteStore>(std::move(lock), std::move(database));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::filesystem::path& directory) {
  const std::filesystem::path file =
      directory.empty() ? directory : std::filesystem::absolute(directory) / kStoreFile;
  absl::StatusOr<std::unique_ptr<Store>> store = OpenFile(file);
  if (store.ok()) return store;
  return Error(store.status().code(), "{}: {}", file.string(), MessageOf(store.status()));
}

absl::Status BackUpSqliteStore(const std::filesystem::path& directory,
                               const std::filesystem::path& destination) {
  const std::filesystem::path source = std::filesystem::absolute(directory / kStoreFile);
  const std::filesystem::path copy = std::filesystem::absolute(destination / kStoreFile);
  const std::string draft = copy.string() + ".part";
  std::error_code error;
  if (!std::filesystem::exists(source, error))
    return Invalid("there is no store at {}", source.string());
  if (std::filesystem::exists(copy, error)) return Invalid("{} already exists", copy.string());
  ASSIGN_OR_RETURN(const FileDescriptor lock, LockDirectory(destination));
  std::filesystem::remove(draft, error);
  ASSIGN_OR_RETURN(const auto database, Database::Open(source, Database::Access::kWrite));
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
