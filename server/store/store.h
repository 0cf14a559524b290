#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "absl/types/span.h"
#include "common/text.h"
#include "core/problem/evaluation.h"
#include "physarum/v1/job.pb.h"

namespace physarum::server {

// The same whether the job does not exist or is another tenant's.
inline absl::Status NoSuchJob(const std::string& job_id) {
  return absl::NotFoundError("there is no job " + Quote(job_id));
}

// A candidate that LeaseCandidates gave out. Those on a stream are not stored.
struct StoredLease {
  uint64_t key = 0;  // Unique within the job.
  core::Cell cell;
  absl::Time expiry;
  std::string request_id;
};

// What to write about one job. A change to a job that does not exist does nothing.
struct Change {
  std::string job_id;
  std::optional<v1::Problem> problem;  // Creates the job, and then `status` is required.
  std::optional<v1::Job> status;
  std::vector<core::Cell> first_cells;                 // Of its warm start. Only with `problem`.
  std::vector<core::Evaluation> evaluations;           // Appended.
  std::optional<std::vector<core::Evaluation>> front;  // Replaced.
  std::vector<StoredLease> leases;                     // Added or replaced.
  std::vector<uint64_t> released_leases;
  bool erase = false;
};

// Part of a listing, and where the next part starts. The first starts at 0.
template <typename Item>
struct Page {
  std::vector<Item> items;  // Empty at the end.
  int64_t next = 0;
};

// Holds problems and results, and nothing of an algorithm, so that it outlives any change to one.
// Thread-safe. A failed write is RESOURCE_EXHAUSTED, and damage is DATA_LOSS.
class Store {
 public:
  enum class Order { kCommitted, kNumbered };

  virtual ~Store() = default;

  // All or nothing. Once this returns OK, the changes survive a crash or a power cut. It writes
  // even when nothing changes, so success always means that the store can be written.
  virtual absl::Status Commit(absl::Span<const Change> changes) = 0;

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

  // For kNumbered, `start` is the last number not to return. Reads a bounded amount, and stops
  // early once it has `wanted`.
  virtual absl::StatusOr<Page<core::Evaluation>> ReadEvaluations(const std::string& job_id,
                                                                 Order order, int64_t start,
                                                                 size_t wanted) = 0;
  virtual absl::StatusOr<std::vector<core::Evaluation>> ReadFront(const std::string& job_id) = 0;
  virtual absl::StatusOr<std::vector<core::Cell>> ReadFirstCells(const std::string& job_id) = 0;
  virtual absl::StatusOr<std::vector<StoredLease>> ReadLeases(const std::string& job_id) = 0;
};

}  // namespace physarum::server
