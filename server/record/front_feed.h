#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/problem.h"
#include "server/store/fact.h"

namespace physarum::server {

using Solution = std::shared_ptr<const Fact>;

// How many results of each sort a job has, as Progress counts them.
struct Tally {
  int64_t evaluations = 0;
  int64_t infeasible = 0;
  int64_t failed = 0;  // In a formula job these are the undefined cells.
  int64_t imported = 0;
  int64_t imported_failed = 0;
  int64_t withdrawn = 0;
};

// The net change to a front since the last one.
struct FrontChange {
  std::vector<uint64_t> left;  // Numbers.
  std::vector<Solution> entered;
  bool is_whole = false;  // `entered` is the whole front, and all others leave.
  std::optional<Tally> tally;
};

// A job's status and front as its readers see them. Watchers pull from it, each with a cursor of
// its own, so a slow one holds no memory and never holds up the job. Thread-safe.
class FrontFeed {
 public:
  // An ended job as it stood at one moment: a late result or a resume may follow.
  struct Final {
    v1::Job status;
    std::vector<Solution> front;  // The best first.
  };

  // How much a watcher has been sent.
  struct Cursor {
    bool include_details = false;
    v1::UpdateKind kind = v1::UPDATE_KIND_UNSPECIFIED;
    uint64_t version = 0;
    uint64_t stamp = 0;
    size_t departures = 0;
    std::shared_ptr<const Final> final;
    size_t final_solutions = 0;
    bool done = false;
  };

  FrontFeed(v1::Job status, std::shared_ptr<const core::Problem> problem);

  // Until the first of these, readers are not shown a front.
  void Publish(const FrontChange& change);
  // Its counts of results give way to those that were published, which may be newer.
  void SetStatus(v1::Job status);
  // Shown only while the job has ended and has no front. The nearest first.
  void SetLeastViolating(std::vector<Solution> cells);
  // Ends all watching with `error`.
  void Fail(absl::Status error);

  v1::Job status() const;
  void CopyCounts(v1::Job& status) const;  // Of results, and of the front.
  uint64_t front_version() const;          // Rises whenever the front changes.

  // The next message for a watcher, or none if it is up to date.
  absl::StatusOr<std::optional<v1::WatchJobResponse>> Next(Cursor& cursor) const;

  // Up to `limit` of those numbered above `after`, by number.
  std::vector<Solution> Solutions(uint64_t after = 0, size_t limit = SIZE_MAX) const;
  std::vector<Solution> LeastViolating() const;

 private:
  struct Member {
    Solution solution;
    uint64_t stamp = 0;  // Rises with each entry, which numbers do not.
  };
  struct Departure {
    uint64_t number = 0;
    uint64_t stamp = 0;
  };
  class Chunk;

  // These require mutex_.
  void Remove(uint64_t number);
  void KeepOnly(const std::vector<Solution>& front);
  void OnChanged();
  void SetCounts(v1::Job& status) const;
  void NextChange(Cursor& cursor, v1::WatchJobResponse& message, Chunk& added) const;
  void NextFinal(Cursor& cursor, v1::WatchJobResponse& message, Chunk& added) const;

  const std::string job_id_;
  const std::shared_ptr<const core::Problem> problem_;

  mutable std::mutex mutex_;  // Guards all below.
  v1::Job status_;
  std::optional<Tally> tally_;
  absl::Status error_;
  bool has_front_ = false;
  uint64_t version_ = 1;
  uint64_t last_stamp_ = 0;
  std::map<uint64_t, Member> by_number_;
  std::map<uint64_t, Solution> by_stamp_;
  std::vector<Departure> departures_;
  mutable std::shared_ptr<const Final> final_;  // Made when first asked for.
  std::vector<Solution> least_violating_;
};

}  // namespace physarum::server
