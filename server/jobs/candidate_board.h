#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "absl/time/time.h"
#include "core/problem/evaluation.h"
#include "server/jobs/candidate_id.h"

namespace physarum::server {

// Who has a candidate: a worker's stream, numbered from 1, or one of these.
using Holder = int64_t;
inline constexpr Holder kNobody = 0;
inline constexpr Holder kUnaryCaller = -1;
inline constexpr Holder kWorkerBeforeRestart = -2;

// The open cells of a black-box job, and who holds each. Not thread-safe, and has no clock.
class CandidateBoard {
 public:
  struct Slot {
    CandidateKey key = 0;
    core::Evaluation candidate;
    Holder holder = kNobody;
    absl::Time expiry = absl::InfiniteFuture();  // A stream's leases end with its own.
    std::string request_id;                      // Of the unary call that leased it.
    bool has_stored_lease = false;
    bool committing = false;  // Its result is on the way to disk.
    int failures = 0;
    int lost_leases = 0;
    Holder last_failed_by = kNobody;
  };

  Slot& Add(core::Evaluation candidate);

  // Null unless it is open. Slots stay where they are until closed.
  Slot* Find(CandidateKey key);

  // The oldest slot that nobody holds and that `suits`, or null.
  Slot* NextInQueue(const std::function<bool(const Slot&)>& suits);

  // To kNobody puts it back in the queue.
  void Assign(Slot& slot, Holder holder, absl::Time expiry = absl::InfiniteFuture());
  void SetCommitting(Slot& slot, bool committing);

  // The cell has its result.
  void Close(CandidateKey key);
  bool IsClosed(CandidateKey key) const { return closed_.contains(key); }

  // The oldest first.
  std::vector<Slot*> Select(const std::function<bool(const Slot&)>& wanted);

  size_t open_count() const { return slots_.size(); }
  size_t queued_count() const { return queue_.size(); }

 private:
  void UpdateQueue(Slot& slot);

  std::unordered_map<CandidateKey, Slot> slots_;
  std::map<uint64_t, Slot*> queue_;  // By number: the search may be waiting for the oldest.
  std::unordered_set<CandidateKey> closed_;
};

}  // namespace physarum::server
