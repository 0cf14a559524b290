#include "server/store/sql_store.h"

#include <algorithm>
#include <limits>
#include <mutex>
#include <unordered_map>
#include <utility>

#include "common/status.h"
#include "server/store/codec.h"

namespace physarum::server {
namespace {

using Blob = Database::Blob;
using Row = Database::Row;

// Blocks are read whole, so this bounds the waste in reading a page.
constexpr size_t kBytesInABlock = 64 << 10;
constexpr size_t kMostBytesReadAtOnce = 256 << 10;
constexpr size_t kMostKeysRemembered = 4096;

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

class SqlStore final : public Store {
 public:
  explicit SqlStore(std::unique_ptr<Database> database) : database_(std::move(database)) {}

  absl::Status Commit(absl::Span<const Change> changes) override {
    const std::lock_guard lock(mutex_);
    absl::Status status =
        database_->Transaction(std::ranges::any_of(changes, &Change::needs_sync), [&] {
          for (const Change& change : changes) RETURN_IF_ERROR(Apply(change));
          return absl::OkStatus();
        });
    if (!status.ok() || keys_.size() > kMostKeysRemembered) keys_.clear();
    if (status.ok() && std::ranges::any_of(changes, &Change::erase)) database_->ReleaseRoom();
    return status;
  }

  absl::Status CheckHeldWithin(absl::Duration time) override {
    if (database_->WasHeldWithin(time)) return absl::OkStatus();
    const std::lock_guard lock(mutex_);
    if (database_->WasHeldWithin(time)) return absl::OkStatus();
    return database_->QueryInteger("SELECT 1").status();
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
        "?) AND commit_order > ? ORDER BY commit_order LIMIT ?",
        job_id, start, [](const std::vector<Fact>& /*so_far*/) { return false; });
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
                   "WHERE id = ?) AND kind = 0 AND last_number > ? ORDER BY last_number LIMIT ?",
                   job_id, start, [&](std::vector<Fact>& so_far) {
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
  // The query takes a job, a position and a limit, and gives a position and a block in each row.
  // PostgreSQL sends all that is asked for, so the limit grows only while blocks prove small.
  // Requires mutex_.
  absl::StatusOr<Page<Fact>> ReadBlocks(std::string_view sql, const std::string& job_id,
                                        int64_t start,
                                        const std::function<bool(std::vector<Fact>&)>& has_enough) {
    Page<Fact> page;
    size_t bytes = 0;
    size_t largest = 1;
    for (size_t limit = kMostBytesReadAtOnce / kBytesInABlock;;) {
      size_t rows = 0;
      bool wants_more = true;
      const auto read = [&](const Row& row) -> absl::StatusOr<bool> {
        ++rows;
        start = page.next = row.Integer(0);
        const std::string_view block = row.Bytes(1);
        RETURN_IF_ERROR(DecodeBlock(block, page.items));
        largest = std::max(largest, block.size());
        bytes += block.size();
        wants_more = !has_enough(page.items) && bytes < kMostBytesReadAtOnce;
        return wants_more;
      };
      RETURN_IF_ERROR(database_->Query(sql, {job_id, start, static_cast<int64_t>(limit)}, read));
      if (!wants_more || rows < limit) return page;
      limit = std::min(8 * limit, 1 + (kMostBytesReadAtOnce - bytes) / largest);
    }
  }

  absl::Status ReadAll(std::string_view sql, Database::Parameters parameters,
                       const std::function<absl::Status(const Row&)>& read) {
    const std::lock_guard lock(mutex_);
    return database_->Query(sql, parameters, [&](const Row& row) -> absl::StatusOr<bool> {
      RETURN_IF_ERROR(read(row));
      return true;
    });
  }

  // The first parameter is the id that was asked for.
  template <typename Message>
  absl::StatusOr<Message> ReadOne(std::string_view sql, Database::Parameters parameters) {
    absl::StatusOr<Message> message =
        NoSuchJob(std::string(std::get<std::string_view>(*parameters.begin())));
    RETURN_IF_ERROR(ReadAll(
        sql, parameters, [&](const Row& row) { return Decode(row.Bytes(0), message.emplace()); }));
    return message;
  }

  absl::StatusOr<Page<v1::Job>> ReadJobPage(std::string_view sql, Database::Parameters parameters) {
    Page<v1::Job> page;
    RETURN_IF_ERROR(ReadAll(sql, parameters, [&](const Row& row) {
      page.next = row.Integer(0);
      return Decode(row.Bytes(1), page.items.emplace_back());
    }));
    return page;
  }

  // Remembered, so that a commit need not wait for an answer about each of its jobs.
  absl::StatusOr<int64_t> KeyOfJob(const std::string& job_id) {
    if (const auto known = keys_.find(job_id); known != keys_.end()) return known->second;
    ASSIGN_OR_RETURN(const int64_t key,
                     database_->QueryInteger("SELECT key FROM jobs WHERE id = ?", {job_id}));
    return keys_[job_id] = key;
  }

  absl::Status Apply(const Change& change) {
    if (change.problem) RETURN_IF_ERROR(Create(change));
    const absl::StatusOr<int64_t> job = KeyOfJob(change.job_id);
    if (!job.ok()) return absl::IsNotFound(job.status()) ? absl::OkStatus() : job.status();
    if (change.erase) {
      keys_.erase(change.job_id);
      return database_->Query("DELETE FROM jobs WHERE key = ?", {*job});
    }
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
          database_->Query("INSERT INTO leases VALUES (?, ?, ?) ON CONFLICT (job, key) DO UPDATE "
                           "SET lease = excluded.lease",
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
    return database_->Query("INSERT INTO problems SELECT key, ? FROM jobs WHERE id = ?",
                            {Blob{Encode(*change.problem)}, change.job_id});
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

  std::mutex mutex_;  // Guards all below.
  const std::unique_ptr<Database> database_;
  std::unordered_map<std::string, int64_t> keys_;
};

}  // namespace

std::unique_ptr<Store> MakeSqlStore(std::unique_ptr<Database> database) {
  return std::make_unique<SqlStore>(std::move(database));
}

}  // namespace physarum::server
