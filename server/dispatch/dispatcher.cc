// The dispatcher's life, and that of its candidates.
#include "server/dispatch/dispatcher.h"

#include <algorithm>
#include <utility>

#include "common/status.h"
#include "core/problem/formula/formulas.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

// A cell that has outlived this many workers is taken to be what kills them.
constexpr int kMostLostLeases = 10;

}  // namespace

Dispatcher::Dispatcher(const v1::Job& job, const Surroundings& surroundings)
    : job_id_(job.id()),
      problem_(surroundings.problem),
      max_attempts_(job.search().max_attempts()),
      stream_lease_(absl::Seconds(job.search().lease_seconds())),
      standing_(surroundings.standing),
      store_(surroundings.store),
      committer_(surroundings.committer),
      ledger_(problem_),
      last_error_(job.progress().last_error()) {}

void Dispatcher::Restore(absl::Span<const Fact> facts) {
  const std::lock_guard lock(mutex_);
  for (const Fact& fact : facts) {
    Absorb(fact);
    if (fact.kind == Fact::Kind::kProposal) awaits_proposals_ = false;
    if (Slot* slot = fact.kind == Fact::Kind::kAttempt ? board_.Find(fact.key) : nullptr) {
      AddAttempt(fact.details->attempts(0), slot->story);
      ++slot->failures;
    }
  }
}

void Dispatcher::Open(std::weak_ptr<Owner> owner, const v1::Job& status,
                      std::vector<StoredLease> leases, absl::Duration grace) {
  const std::lock_guard lock(mutex_);
  owner_ = std::move(owner);
  status_ = status;
  *status_->mutable_columns() = ColumnsOf(problem_, status);
  RecountIfAmended();
  grace_ = grace;
  if (grace > absl::ZeroDuration()) {
    for (Slot* slot : board_.Select([](const Slot&) { return true; })) {
      board_.Assign(*slot, kWorkerBeforeRestart, absl::Now() + grace);
    }
  }
  for (StoredLease& lease : leases) {
    if (Slot* slot = board_.Find(lease.key)) {
      RestoreLease(lease, *slot);
    } else if (!lease.cell.empty() && !ledger_.NumberOf(lease.key)) {
      unmatched_leases_[lease.key] = std::move(lease);
      awaits_proposals_ = true;
    }
  }
  if (!awaits_proposals_) {  // Release 1's count may be 10 s old.
    awaited_workers_ = status.progress().workers();
    awaited_until_ = absl::Now() + grace;
  }
  for (auto& [holder, worker] : workers_) Welcome(holder, worker);
  EndGraceIfAllAreBack();
  if (has_ended()) StopAwaitingProposals();
  Dispatch();
}

void Dispatcher::RestoreLease(const StoredLease& lease, Slot& slot) {
  // After a lease has run out, a worker on a stream may have taken the cell.
  if (lease.expiry > absl::Now()) board_.Assign(slot, kUnaryCaller, lease.expiry);
  if (lease.start) slot.loan = {lease.worker, *lease.start};
  slot.request_id = lease.request_id;
  slot.has_stored_lease = true;
}

void Dispatcher::SetStatus(const v1::Job& status) {
  const std::lock_guard lock(mutex_);
  if (!status_) return;
  status_ = status;
  *status_->mutable_columns() = ColumnsOf(problem_, status);
  if (has_ended()) {
    StopAwaitingProposals();
    results_ = {};
    hungry_.clear();
    // Their workers are dismissed, and not lost.
    for (Slot* slot : board_.Select([](const Slot& held) { return held.holder > kNobody; })) {
      board_.Assign(*slot, kNobody);
      slot->loan.reset();
    }
    for (auto& [holder, worker] : workers_) {
      worker.retiring = true;
      CloseIfDone(worker);
    }
  }
  Dispatch();
}

void Dispatcher::Drain() {
  const std::lock_guard lock(mutex_);
  awaited_workers_ = WorkersToAwait();
  draining_ = true;
}

void Dispatcher::Close(const absl::Status& error) {
  const std::lock_guard lock(mutex_);
  error_ = error;
  for (const auto& [holder, worker] : workers_) worker.link->Close(error);
  workers_.clear();
  hungry_.clear();
}

absl::Status Dispatcher::CheckAvailable() const {
  RETURN_IF_ERROR(error_);
  if (draining_) return absl::UnavailableError("the server is stopping");
  return status_ ? absl::OkStatus() : absl::UnavailableError("the job is still being restored");
}

Dispatcher::Backlog Dispatcher::BeginReplay() {
  const std::lock_guard lock(mutex_);
  results_.clear();
  return {ledger_.result_count(), ledger_.paid_count() + board_.open_count()};
}

std::vector<Fact> Dispatcher::TakeResults() {
  const std::lock_guard lock(mutex_);
  return std::exchange(results_, {});
}

size_t Dispatcher::CountWanted() {
  const std::lock_guard lock(mutex_);
  size_t wanted = wanted_by_callers_;
  for (const Holder holder : hungry_) {
    const Worker& worker = workers_[holder];
    wanted += worker.slots - std::min(worker.slots, worker.held.size());
  }
  // One that has failed may be kept for another worker.
  return wanted - std::min(wanted, board_.CountQueuedWithoutFailures());
}

void Dispatcher::Offer(std::vector<Fact> proposals) {
  const std::lock_guard lock(mutex_);
  for (Fact& proposal : proposals) {
    Propose(std::move(proposal.evaluation)).results_heard = proposal.results_heard;
  }
  Dispatch();
}

Dispatcher::Slot& Dispatcher::Propose(core::Evaluation candidate) {
  candidate.number = ledger_.FreeNumber();
  const CandidateKey key = ledger_.FreeKey(candidate.cell);
  Slot& slot = board_.Add(key, candidate.number);
  ledger_.Apply({Fact::Kind::kProposal, std::move(candidate), key});
  unrecorded_.push_back(key);
  if (!awaits_proposals_) return slot;
  // It may be one that format 1 gave out, to a worker of release 1. Those are slow to come back.
  if (grace_ > absl::ZeroDuration()) {
    board_.Assign(slot, kWorkerBeforeRestart, absl::Now() + 4 * grace_);
  }
  if (const auto lease = unmatched_leases_.extract(key)) RestoreLease(lease.mapped(), slot);
  for (const auto& [holder, worker] : workers_) {
    if (worker.held.contains(key)) Reclaim(slot, holder);
  }
  return slot;
}

bool Dispatcher::OnSearchWaiting() {
  const std::lock_guard lock(mutex_);
  const bool has_matched_all = unmatched_leases_.empty();
  StopAwaitingProposals();
  return has_matched_all;
}

void Dispatcher::StopAwaitingProposals() {
  if (!awaits_proposals_) return;
  while (!unmatched_leases_.empty()) {
    core::Evaluation candidate{.cell = unmatched_leases_.begin()->second.cell};
    const CandidateKey key = unmatched_leases_.begin()->first;
    core::Formulas(problem_).Evaluate(candidate);
    Propose(std::move(candidate));
    unmatched_leases_.erase(key);
  }
  awaits_proposals_ = false;
  for (auto& [holder, worker] : workers_) {
    if (worker.parked.empty()) continue;
    worker.parked_bytes = 0;
    Take(holder, worker, std::exchange(worker.parked, {}));
  }
}

void Dispatcher::Tend(absl::Time now) {
  const std::lock_guard lock(mutex_);
  if (!is_offering()) return;
  for (auto& [holder, worker] : workers_) {
    if (worker.silent || worker.held.empty() || worker.expiry > now) continue;
    worker.silent = true;
    ++silent_workers_;
    hungry_.erase(holder);
    ReleaseAll(holder, worker);
  }
  for (Slot* slot : board_.Select([now](const Slot& slot) { return slot.expiry <= now; })) {
    LoseLease(*slot);
  }
  if (!unrecorded_.empty()) Commit({.awaits_proposals = true});
  Dispatch();
}

void Dispatcher::LoseLease(Slot& slot) {
  board_.Assign(slot, kNobody);
  if (!is_offering() || slot.committing || ++slot.lost_leases < kMostLostLeases) return;
  v1::Result failure;
  failure.set_error(fmt::format("{} workers in a row were lost on this cell", kMostLostLeases));
  Batch batch;
  Stage(slot,
        ReadAnswer(problem_, ledger_.evaluation(slot.number), failure,
                   slot.loan ? slot.loan->worker : ""),
        batch);
  Commit(std::move(batch));
}

// How many more candidates may be given out. Queued designs, or a budget that was lowered, can
// leave more open than it pays for.
size_t Dispatcher::Room() const {
  if (!is_offering()) return 0;
  const uint64_t budget = status_->search().max_evaluations();
  const uint64_t promised = ledger_.paid_count() + board_.open_count() - board_.queued_count();
  return std::min<uint64_t>(board_.queued_count(), budget - std::min(budget, promised));
}

v1::Candidate Dispatcher::Lend(Slot& slot, const std::string& worker) {
  if (slot.loan) {
    v1::Attempt lost;
    lost.set_worker(slot.loan->worker);
    *lost.mutable_start_time() = ToTimestamp(slot.loan->start);
    lost.set_error("its lease ended with no answer");
    AddAttempt(std::move(lost), slot.story);
  }
  slot.loan = {worker, absl::Now()};
  return ToMessage(slot);
}

v1::Candidate Dispatcher::ToMessage(const Slot& slot) const {
  return ToCandidate(problem_, ledger_.cell(slot.number), FormatCandidateId(job_id_, slot.key));
}

Dispatcher::Slots Dispatcher::Describe(bool is_window_full, v1::Job& status) {
  const std::lock_guard lock(mutex_);
  is_window_full_ = is_window_full;
  size_t spare = 0;
  if (is_window_full && board_.queued_count() == 0 && commits_in_flight_ == 0 && results_.empty()) {
    for (const Holder holder : hungry_) {
      const Worker& worker = workers_[holder];
      spare += worker.capacity - worker.held.size();
    }
  }
  if (!store_error_.ok()) status.set_detail(MessageOf(store_error_));
  v1::Progress& progress = *status.mutable_progress();
  progress.set_workers(static_cast<int>(workers_.size()));
  progress.set_open_candidates(static_cast<int>(board_.open_count()));
  progress.set_idle_for_parallelism(static_cast<int>(std::min<size_t>(spare, INT32_MAX)));
  progress.set_last_error(last_error_);
  Slots slots;
  for (const auto& [holder, worker] : workers_) {
    if (!worker.silent && !worker.retiring) slots.count += worker.slots;
  }
  if (is_window_full && results_.empty()) {
    slots.idle = slots.count - std::min(slots.count, board_.open_count());
  }
  return slots;
}

bool Dispatcher::has_work_under_way() {
  const std::lock_guard lock(mutex_);
  return is_offering() && (Room() > 0 || board_.open_count() > board_.queued_count());
}

std::string Dispatcher::last_error() {
  const std::lock_guard lock(mutex_);
  return last_error_;
}

size_t Dispatcher::bytes() {
  const std::lock_guard lock(mutex_);
  return ledger_.bytes() + board_.open_count() * sizeof(Slot);
}

}  // namespace physarum::server
