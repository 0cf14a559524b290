#include "server/store/copy.h"

#include <array>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "common/status.h"
#include "server/store/codec.h"

namespace physarum::server {
namespace {

constexpr int64_t kFirstPosition = std::numeric_limits<int64_t>::min();

// A row of any table that belongs to a job. The integers are what that table has of them.
struct Part {
  int64_t first = 0;
  int64_t second = 0;
  std::string blob;

  bool operator==(const Part&) const = default;
};

// `read` takes a job and a position, and gives a position and a Part in each row. `write` takes a
// job, a blob and that many integers. The destination numbers the jobs and the commits anew.
struct Table {
  std::string_view read;
  std::string_view write;
  int integers = 0;
};

constexpr auto kTables = std::to_array<Table>({
    {"SELECT job, 0, 0, problem FROM problems WHERE job = ? AND job >= ?",
     "INSERT INTO problems (job, problem) VALUES (?, ?)"},
    {"SELECT job, 0, 0, cells FROM first_cells WHERE job = ? AND job >= ?",
     "INSERT INTO first_cells (job, cells) VALUES (?, ?)"},
    {"SELECT commit_order, kind, last_number, block FROM evaluations WHERE job = ? AND "
     "commit_order >= ? ORDER BY commit_order LIMIT 256",
     "INSERT INTO evaluations (job, block, kind, last_number) VALUES (?, ?, ?, ?)", 2},
    {"SELECT part, part, 0, block FROM fronts WHERE job = ? AND part >= ? ORDER BY part LIMIT 256",
     "INSERT INTO fronts (job, block, part) VALUES (?, ?, ?)", 1},
    {"SELECT key, key, 0, lease FROM leases WHERE job = ? AND key >= ? ORDER BY key LIMIT 256",
     "INSERT INTO leases (job, lease, key) VALUES (?, ?, ?)", 1},
});

struct JobRow {
  std::string id;
  std::string tenant;
  std::string request_id;
  int64_t end_unix_seconds = 0;
  std::string status;

  bool operator==(const JobRow&) const = default;
};

// A job in one of the two stores.
struct Place {
  Database& database;
  int64_t key = 0;
};

// Moves `job` on to the next, if there is one.
absl::StatusOr<std::optional<JobRow>> ReadNextJob(Place& job) {
  std::optional<JobRow> next;
  RETURN_IF_ERROR(job.database.Query(
      "SELECT key, id, tenant, request_id, end_unix_seconds, status FROM jobs WHERE key > ? ORDER "
      "BY key LIMIT 1",
      {job.key}, [&](const Database::Row& row) {
        job.key = row.Integer(0);
        next = {std::string(row.Bytes(1)), std::string(row.Bytes(2)), std::string(row.Bytes(3)),
                row.Integer(4), std::string(row.Bytes(5))};
        return false;
      }));
  return next;
}

// Moves `position` past what it gives. Empty at the end.
absl::StatusOr<std::vector<Part>> ReadParts(const Place& job, const Table& table,
                                            std::optional<int64_t>& position) {
  std::vector<Part> parts;
  if (!position) return parts;
  RETURN_IF_ERROR(
      job.database.Query(table.read, {job.key, *position}, [&](const Database::Row& row) {
        position.reset();
        if (row.Integer(0) < std::numeric_limits<int64_t>::max()) position = row.Integer(0) + 1;
        parts.push_back({row.Integer(1), row.Integer(2), std::string(row.Bytes(3))});
        return true;
      }));
  return parts;
}

absl::Status WritePart(const Place& job, const Table& table, const Part& part) {
  const Database::Blob blob{part.blob};
  if (table.integers == 0) return job.database.Query(table.write, {job.key, blob});
  if (table.integers == 1) return job.database.Query(table.write, {job.key, blob, part.first});
  return job.database.Query(table.write, {job.key, blob, part.first, part.second});
}

absl::Status CheckWhole(const JobRow& job, std::string_view blob) {
  if (HasItsChecksum(blob)) return absl::OkStatus();
  return Error(absl::StatusCode::kDataLoss, "job {} is damaged; delete it, and copy again", job.id);
}

absl::Status CopyJob(const JobRow& job, const Place& from, Database& destination,
                     CopySummary& summary) {
  RETURN_IF_ERROR(CheckWhole(job, job.status));
  RETURN_IF_ERROR(destination.Query(
      "INSERT INTO jobs (id, tenant, request_id, end_unix_seconds, status) VALUES (?, ?, nullif(?, "
      "''), nullif(?, 0), ?)",
      {job.id, job.tenant, job.request_id, job.end_unix_seconds, Database::Blob{job.status}}));
  Place to{destination};
  ASSIGN_OR_RETURN(to.key, destination.QueryInteger("SELECT key FROM jobs WHERE id = ?", {job.id}));
  ++summary.jobs;
  ++summary.rows;
  if (job.end_unix_seconds == 0) ++summary.running_jobs;
  for (const Table& table : kTables) {
    std::optional<int64_t> position = kFirstPosition;
    std::vector<Part> parts;
    do {
      ASSIGN_OR_RETURN(parts, ReadParts(from, table, position));
      for (const Part& part : parts) {
        RETURN_IF_ERROR(CheckWhole(job, part.blob));
        RETURN_IF_ERROR(WritePart(to, table, part));
        ++summary.rows;
      }
    } while (!parts.empty());
  }
  return absl::OkStatus();
}

absl::Status Differs() { return absl::DataLossError("the copy differs from its source"); }

absl::Status CompareParts(const Place& original, const Place& copy, const Table& table) {
  std::optional<int64_t> in_original = kFirstPosition;
  std::optional<int64_t> in_copy = kFirstPosition;
  while (true) {
    ASSIGN_OR_RETURN(const std::vector<Part> expected, ReadParts(original, table, in_original));
    ASSIGN_OR_RETURN(const std::vector<Part> found, ReadParts(copy, table, in_copy));
    if (found != expected) return Differs();
    if (expected.empty()) return absl::OkStatus();
  }
}

absl::Status CompareStores(Place original, Place copy) {
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<JobRow> expected, ReadNextJob(original));
    ASSIGN_OR_RETURN(const std::optional<JobRow> found, ReadNextJob(copy));
    if (found != expected) return Differs();
    if (!expected) return absl::OkStatus();
    for (const Table& table : kTables) RETURN_IF_ERROR(CompareParts(original, copy, table));
  }
}

}  // namespace

absl::StatusOr<CopySummary> CopyStore(Database& source, Database& destination) {
  ASSIGN_OR_RETURN(const int64_t jobs, destination.QueryInteger("SELECT count(*) FROM jobs"));
  if (jobs > 0) return Invalid("the destination already has jobs; copy into an empty store");
  CopySummary summary;
  RETURN_IF_ERROR(destination.Transaction(/*needs_sync=*/true, [&]() -> absl::Status {
    for (Place from{source};;) {
      ASSIGN_OR_RETURN(const std::optional<JobRow> job, ReadNextJob(from));
      if (!job) return CompareStores({source}, {destination});
      RETURN_IF_ERROR(CopyJob(*job, from, destination, summary));
    }
  }));
  return summary;
}

}  // namespace physarum::server
