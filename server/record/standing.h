#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <vector>

#include "core/noise/estimator.h"
#include "core/pareto/archive.h"
#include "core/run/least_violating.h"
#include "server/record/front_feed.h"
#include "server/record/ledger.h"

namespace physarum::server {

// Keeps a job's front and its counts from its results alone, in whatever order they come. It owes
// nothing to the search, which hears results in its own order and may lag far behind. Thread-safe.
class Standing {
 public:
  // Reads a result, with its details, from the store.
  using Fetch = std::function<absl::StatusOr<Fact>(uint64_t number)>;

  // The problem and the feed must outlive it.
  Standing(const core::Problem& problem, bool is_noisy, FrontFeed& feed);

  void Add(const Fact& result);

  // In place of Add, for a formula job. Its search hears every result at once, and so already has
  // the front, which would cost as much again to find.
  void Count(absl::Span<const core::Evaluation> results);
  void Admit(const core::Evaluation& solution, absl::Span<const core::Archive::Id> displaced);

  // Starts again from the ledger, in which the results numbered `amended` have changed.
  void Rebuild(const Ledger& ledger, const std::set<uint64_t>& amended, const Fetch& fetch);

  // For a noisy job, whose front is too slow to find with each result: finds and shows it, if any
  // result has changed. One thread at a time may call this.
  void Estimate();

  // Shows readers all that has changed.
  void Publish();

  // The nearest to feasible among the results and `others`, if there is no front.
  std::vector<Solution> LeastViolating(absl::Span<const core::Evaluation> others);

 private:
  // These require mutex_.
  void CountOne(const core::Evaluation& result);
  bool Enter(const core::Evaluation& result);  // Then displaced_ has whom it pushed out.
  void Replace(absl::Span<const core::Archive::Id> displaced, Fact solution);
  double ViolationOf(const core::Evaluation& result);

  const core::Problem& problem_;
  FrontFeed& feed_;
  std::optional<core::Estimator> estimator_;  // For a noisy job. Only Estimate uses it.

  std::mutex mutex_;  // Guards all below.
  Tally tally_;
  bool has_seen_a_feasible_result_ = false;
  core::Archive front_;  // Of numbers.
  core::LeastViolating least_violating_;
  std::map<uint64_t, Solution> newly_entered_;
  std::vector<uint64_t> newly_left_;
  bool is_whole_ = true;                       // The feed has none of this front yet.
  std::map<uint64_t, Solution> measurements_;  // Of a noisy job, by number.
  bool has_new_measurements_ = false;

  core::Outcome outcome_;  // Scratch space.
  std::vector<core::Archive::Id> displaced_;
};

}  // namespace physarum::server
