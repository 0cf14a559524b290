#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "absl/time/time.h"
#include "physarum/v1/job.pb.h"
#include "server/record/candidate_id.h"

namespace physarum::server {

// Who has a candidate: a worker's stream, numbered from 1, or one of these.
using Holder = int64_t;
inline constexpr Holder kNobody = 0;
inline constexpr Holder kUnaryCaller = -1;
inline constexpr Holder kWorkerBeforeRestart = -2;

// The open cells of a black-box job, and who holds each. Not thread-safe, and has no clock.
class CandidateBoard {
 public:
  // Who was last given a candidate, and has not answered.
  struct Loan {
    std::string worker;
    absl::Time start;
  };

  struct Slot {
    CandidateKey key = 0;
    uint64_t number = 0;
    uint64_t results_heard = 0;  // For its proposal's Fact.
    bool is_recorded = false;    // Nobody is given it until its proposal is on disk.
    uint64_t queue_place = 0;    // Among those that a user queued, from 1.
    Holder holder = kNobody;
    absl::Time expiry = absl::InfiniteFuture();  // A stream's leases end with its own.
    std::optional<Loan> loan;
    std::string request_id;  // Of the unary call that leased it.
    bool has_stored_lease = false;
    bool committing = false;      // Its result is on the way to disk.
    v1::EvaluationDetails story;  // Its attempts so far.
    int failures = 0;
    int lost_leases = 0;
    Holder last_failed_by = kNobody;
  };

  // If it is already there, returns that.
  Slot& Add(CandidateKey key, uint64_t number);

  // Null unless it is open. Slots stay where they are until closed.
  Slot* Find(CandidateKey key);

  // Of those that nobody holds: the user's own first, and then the oldest. Null if there is none.
  Slot* NextInQueue();
  Slot* NextRecordedInQueue(const std::function<bool(const Slot&)>& suits);

  // To kNobody puts it back in the queue.
  void Assign(Slot& slot, Holder holder, absl::Time expiry = absl::InfiniteFuture());
  void SetCommitting(Slot& slot, bool committing);
  void PutAheadOfProposals(Slot& slot);

  // The cell has its result.
  void Close(CandidateKey key);

  // The oldest first.
  std::vector<Slot*> Select(const std::function<bool(const Slot&)>& wanted);
  std::vector<Slot*> SelectOnUnaryLease(const std::function<bool(const Slot&)>& wanted);

  size_t open_count() const { return slots_.size(); }
  size_t queued_count() const { return queue_.size(); }
  size_t CountQueuedWithoutFailures() const;

 private:
  using Rank = std::pair<uint64_t, uint64_t>;

  static Rank RankOf(const Slot& slot);
  void UpdateQueue(Slot& slot);

  std::unordered_map<CandidateKey, Slot> slots_;
  std::map<Rank, Slot*> queue_;
  std::map<uint64_t, Slot*> on_unary_lease_;  // By number.
  uint64_t last_queue_place_ = 0;
};

}  // namespace physarum::server
