#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "absl/types/span.h"
#include "common/text.h"
#include "server/store/fact.h"

namespace physarum::server {

// The same whether the job does not exist or is another tenant's.
inline absl::Status NoSuchJob(const std::string& job_id) {
  return absl::NotFoundError("there is no job " + Quote(job_id));
}

// A candidate that LeaseCandidates gave out. Those on a stream are not stored.
struct StoredLease {
  uint64_t key = 0;  // Unique within the job.
  core::Cell cell;   // Only from format 1, whose record lacks the candidate.
  absl::Time expiry;
  std::string request_id;
  std::string worker;
  std::optional<absl::Time> start;
};

// What to write about one job. A change to a job that does not exist does nothing.
struct Change {
  std::string job_id;
  std::optional<v1::Problem> problem;  // Creates the job, and then `status` is required.
  std::optional<v1::Job> status;
  std::vector<core::Cell> first_cells;  // Of its warm start. Only with `problem`.
  std::vector<Fact> facts;              // Appended to its record.
  // Replaced. What an ended job shows that is not read from its record: the least-violating cells,
  // and a formula job's front, whose record may be huge.
  std::optional<std::vector<Fact>> outcome;
  std::vector<StoredLease> leases;  // Added or replaced.
  std::vector<uint64_t> released_leases;
  bool erase = false;
  // If not, it survives the server at once, but a power cut only after the next change that does.
  bool needs_sync = true;
};

// Part of a listing, and where the next part starts. The first starts at 0.
template <typename Item>
struct Page {
  std::vector<Item> items;  // Empty at the end.
  int64_t next = 0;
};

// Holds problems and records, and nothing of an algorithm, so that it outlives any change to one.
// Thread-safe. A failed write is RESOURCE_EXHAUSTED, and damage is DATA_LOSS.
//
// UNAVAILABLE means that the store is lost for good, and may be another server's by now. A commit
// that fails so may have been written, so what was built on the store must be built again from it.
class Store {
 public:
  virtual ~Store() = default;

  // All or nothing. Once this returns OK, the changes survive a crash or a power cut. It writes
  // even when nothing changes, so success always means that the store can be written.
  virtual absl::Status Commit(absl::Span<const Change> changes) = 0;

  // OK if no other server had the store at some time that recent. It asks only if it must, and
  // asking is also what shows that this server is alive.
  virtual absl::Status CheckHeldWithin(absl::Duration time) = 0;

  // NOT_FOUND if there is none.
  virtual absl::StatusOr<v1::Job> ReadJob(const std::string& job_id) = 0;
  virtual absl::StatusOr<v1::Job> ReadJobByRequest(const std::string& tenant,
                                                   const std::string& request_id) = 0;
  virtual absl::StatusOr<v1::Problem> ReadProblem(const std::string& job_id) = 0;

  // The newest first.
  virtual absl::StatusOr<Page<v1::Job>> ReadJobs(const std::string& tenant, int64_t start,
                                                 int limit) = 0;
  virtual absl::StatusOr<int64_t> CountJobs(const std::string& tenant) = 0;
  virtual absl::StatusOr<std::vector<v1::Job>> ReadRunningJobs() = 0;
  // Some of them: ask again once those are erased.
  virtual absl::StatusOr<std::vector<v1::Job>> ReadJobsEndedBefore(absl::Time time) = 0;

  // Every fact, in order. Reads a bounded amount.
  virtual absl::StatusOr<Page<Fact>> ReadRecord(const std::string& job_id, int64_t start) = 0;
  // The results numbered above `start`, by number, each as it was last amended. Reads a bounded
  // amount, and stops early once it has `wanted`.
  virtual absl::StatusOr<Page<Fact>> ReadHistory(const std::string& job_id, int64_t start,
                                                 size_t wanted) = 0;
  virtual absl::StatusOr<std::vector<Fact>> ReadOutcome(const std::string& job_id) = 0;
  virtual absl::StatusOr<std::vector<core::Cell>> ReadFirstCells(const std::string& job_id) = 0;
  virtual absl::StatusOr<std::vector<StoredLease>> ReadLeases(const std::string& job_id) = 0;
};

}  // namespace physarum::server
