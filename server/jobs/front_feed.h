#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/problem.h"
#include "physarum/v1/optimizer.pb.h"

namespace physarum::server {

using Solution = std::shared_ptr<const core::Evaluation>;

// The net change to a front since the last one.
struct FrontChange {
  std::vector<uint64_t> left;  // Numbers.
  std::vector<Solution> entered;
};

// A job's status and front as its readers see them. Watchers pull from it, each with a cursor of
// its own, so a slow one holds no memory and never holds up the job. Thread-safe.
class FrontFeed {
 public:
  // How much a watcher has been sent.
  struct Cursor {
    v1::UpdateKind kind = v1::UPDATE_KIND_UNSPECIFIED;
    uint64_t version = 0;
    uint64_t stamp = 0;
    size_t departures = 0;
    size_t final_solutions = 0;
    bool done = false;
  };

  FrontFeed(v1::Job status, std::shared_ptr<const core::Problem> problem);

  // Until the first of these, readers are not shown a front.
  void Publish(const FrontChange& change, v1::Job status);
  // `outcome` is the front in any order, or else the least-violating cells, the nearest first.
  void End(std::vector<core::Evaluation> outcome, v1::Job status);
  // Ends all watching with `error`.
  void Fail(absl::Status error);

  v1::Job status() const;

  // The next message for a watcher, or none if it is up to date.
  absl::StatusOr<std::optional<v1::WatchJobResponse>> Next(Cursor& cursor) const;

  // Up to `limit` of those numbered above `after`, by number.
  absl::StatusOr<std::vector<Solution>> Solutions(uint64_t after, size_t limit) const;
  std::vector<Solution> LeastViolating() const;

 private:
  struct Member {
    Solution solution;
    uint64_t stamp = 0;  // Rises with each entry, which numbers do not in an unordered job.
  };
  struct Departure {
    uint64_t number = 0;
    uint64_t stamp = 0;
  };

  // These require mutex_.
  size_t RoomAfter(const Cursor& cursor) const;
  std::vector<Solution> NextChange(Cursor& cursor, v1::WatchJobResponse& message) const;
  std::vector<Solution> NextFinal(Cursor& cursor, v1::WatchJobResponse& message) const;

  const std::shared_ptr<const core::Problem> problem_;
  const size_t solutions_in_a_chunk_;

  mutable std::mutex mutex_;  // Guards all below.
  v1::Job status_;
  absl::Status error_;
  bool has_front_ = false;
  uint64_t version_ = 1;
  uint64_t last_stamp_ = 0;
  std::map<uint64_t, Member> by_number_;
  std::map<uint64_t, Solution> by_stamp_;
  std::vector<Departure> departures_;
  std::vector<Solution> final_front_;
  std::vector<Solution> least_violating_;
};

}  // namespace physarum::server
