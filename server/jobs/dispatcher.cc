// The dispatcher's life, and how candidates get to workers. Their results are in intake.cc.
#include "server/jobs/dispatcher.h"

#include <algorithm>
#include <utility>

#include "common/status.h"
#include "server/jobs/context.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

// A cell that has outlived this many workers is taken to be what kills them.
constexpr int kMostLostLeases = 10;
constexpr absl::Duration kDefaultUnaryLease = absl::Hours(24);

}  // namespace

Dispatcher::Dispatcher(const v1::Job& job, std::shared_ptr<const core::Problem> problem,
                       Committer& committer, std::function<void()> on_results)
    : job_id_(job.id()),
      problem_(std::move(problem)),
      max_attempts_(job.search().max_attempts()),
      stream_lease_(absl::Seconds(job.search().lease_seconds())),
      committer_(committer),
      on_results_(std::move(on_results)),
      last_error_(job.progress().last_error()) {}

void Dispatcher::Open(Opening opening) {
  const std::lock_guard lock(mutex_);
  if (ending_) return;
  greeting_ = std::move(opening.greeting);
  for (const CandidateKey key : opening.closed) board_.Close(key);
  for (core::Evaluation& candidate : opening.candidates) {
    Slot& slot = board_.Add(std::move(candidate));
    if (opening.grace > absl::ZeroDuration()) {
      board_.Assign(slot, kWorkerBeforeRestart, absl::Now() + opening.grace);
    }
  }
  for (const StoredLease& lease : opening.leases) {
    if (Slot* slot = board_.Find(lease.key)) {
      // After a lease has run out, a worker on a stream may have taken the cell.
      if (lease.expiry > absl::Now()) board_.Assign(*slot, kUnaryCaller, lease.expiry);
      slot->request_id = lease.request_id;
      slot->has_stored_lease = true;
    }
  }
  for (auto& [holder, worker] : workers_) Welcome(holder, worker);
  Dispatch();
}

void Dispatcher::Offer(std::vector<core::Evaluation> candidates) {
  const std::lock_guard lock(mutex_);
  for (core::Evaluation& candidate : candidates) board_.Add(std::move(candidate));
  Dispatch();
}

bool Dispatcher::Seal() {
  const std::lock_guard lock(mutex_);
  sealed_ = true;
  return commits_in_flight_ == 0;
}

void Dispatcher::Drain() {
  const std::lock_guard lock(mutex_);
  draining_ = true;
}

void Dispatcher::Close(absl::StatusOr<v1::Job> ending) {
  const std::lock_guard lock(mutex_);
  sealed_ = true;
  ending_ = std::move(ending);
  for (const auto& [holder, worker] : workers_) Dismiss(*worker.link);
  workers_.clear();
  hungry_.clear();
}

void Dispatcher::Dismiss(WorkerLink& link) const {
  if (ending_->ok()) {
    v1::EvaluateResponse farewell;
    *farewell.mutable_job() = **ending_;
    link.Send(std::move(farewell));
  }
  link.Close(ending_->status());
}

absl::Status Dispatcher::CheckAvailable() const {
  if (ending_) return ending_->status();
  if (draining_) return absl::UnavailableError("the server is stopping");
  return greeting_ ? absl::OkStatus() : absl::UnavailableError("the job is still being restored");
}

Holder Dispatcher::Attach(std::shared_ptr<WorkerLink> link, v1::EvaluateRequest first) {
  const v1::Join& join = first.join();
  const std::lock_guard lock(mutex_);
  const Holder holder = ++last_attached_;
  if (ending_) {
    Dismiss(*link);
    return holder;
  }
  Worker& worker = workers_[holder];
  worker.link = std::move(link);
  worker.capacity = std::max(join.capacity(), 1);
  worker.early_results = std::move(*first.mutable_results());
  for (const std::string& id : join.held_candidate_ids()) {
    if (const auto key = ParseCandidateId(job_id_, id)) worker.held.insert(*key);
  }
  if (greeting_) Welcome(holder, worker);
  Dispatch();
  return holder;
}

void Dispatcher::Welcome(Holder holder, Worker& worker) {
  v1::EvaluateResponse message;
  *message.mutable_job() = *greeting_;
  worker.link->Send(std::move(message));
  // Their holder may be this same worker's last stream, not yet seen to be broken.
  for (const CandidateKey key : worker.held) {
    if (Slot* slot = board_.Find(key)) Reclaim(*slot, holder);
  }
  Take(holder, worker, std::exchange(worker.early_results, {}));
}

// Its worker is alive after all, so the cell has killed nobody.
void Dispatcher::Reclaim(Slot& slot, Holder holder) {
  board_.Assign(slot, holder);
  slot.lost_leases = 0;
}

void Dispatcher::Renew(Holder holder, Worker& worker) {
  worker.expiry = absl::Now() + stream_lease_;
  if (std::exchange(worker.silent, false)) {
    --silent_workers_;
    for (const CandidateKey key : worker.held) {
      if (Slot* slot = board_.Find(key); slot && slot->holder == kNobody) {
        Reclaim(*slot, holder);
      }
    }
  }
  UpdateHunger(holder, worker);
}

void Dispatcher::Retire(Holder holder) {
  const std::lock_guard lock(mutex_);
  const auto found = workers_.find(holder);
  if (found == workers_.end()) return;
  Worker& worker = found->second;
  worker.retiring = true;
  UpdateHunger(holder, worker);
  if (worker.unanswered_batches == 0) worker.link->Close(absl::OkStatus());
}

void Dispatcher::Detach(Holder holder) {
  const std::lock_guard lock(mutex_);
  const auto node = workers_.extract(holder);
  if (!node) return;
  if (node.mapped().silent) --silent_workers_;
  hungry_.erase(holder);
  ReleaseAll(holder, node.mapped());
  Dispatch();
}

void Dispatcher::ExpireLeases(absl::Time now) {
  const std::lock_guard lock(mutex_);
  if (!greeting_) return;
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
  Dispatch();
}

void Dispatcher::ReleaseAll(Holder holder, const Worker& worker) {
  for (const CandidateKey key : worker.held) {
    if (Slot* slot = board_.Find(key); slot && slot->holder == holder) LoseLease(*slot);
  }
}

void Dispatcher::LoseLease(Slot& slot) {
  board_.Assign(slot, kNobody);
  if (sealed_ || slot.committing || ++slot.lost_leases < kMostLostLeases) return;
  v1::Result failure;
  failure.set_error(fmt::format("{} workers in a row were lost on this cell", kMostLostLeases));
  last_error_ = failure.error();
  Batch batch;
  Stage(slot, ToEvaluation(*problem_, slot.candidate, failure), batch);
  Commit(std::move(batch));
}

void Dispatcher::UpdateHunger(Holder holder, const Worker& worker) {
  if (!worker.silent && !worker.retiring && worker.held.size() < worker.capacity) {
    hungry_.insert(holder);
  } else {
    hungry_.erase(holder);
  }
}

// One candidate to each hungry worker in turn, so that all machines are busy before any is full.
void Dispatcher::Dispatch() {
  if (sealed_ || draining_) return;
  struct Parcel {
    v1::EvaluateResponse message;
    size_t bytes = 0;
  };
  std::map<Holder, Parcel> parcels;
  // Retrying elsewhere keeps one broken machine from using up every cell's attempts.
  const bool has_choice = workers_.size() - silent_workers_ > 1;
  for (size_t refusals = 0; board_.queued_count() > 0 && refusals < hungry_.size();) {
    const auto next = hungry_.upper_bound(last_fed_);
    const Holder holder = last_fed_ = next == hungry_.end() ? *hungry_.begin() : *next;
    Worker& worker = workers_[holder];
    Slot* slot = board_.NextInQueue([&](const Slot& queued) {
      return !worker.held.contains(queued.key) && !(has_choice && queued.last_failed_by == holder);
    });
    refusals = slot == nullptr ? refusals + 1 : 0;
    if (slot == nullptr) continue;
    board_.Assign(*slot, holder);
    if (worker.held.empty()) worker.expiry = absl::Now() + stream_lease_;
    worker.held.insert(slot->key);
    UpdateHunger(holder, worker);
    Parcel& parcel = parcels[holder];
    parcel.bytes += (*parcel.message.add_candidates() = ToMessage(*slot)).ByteSizeLong();
    if (parcel.bytes > kChunkBytes) worker.link->Send(parcels.extract(holder).mapped().message);
  }
  for (auto& [holder, parcel] : parcels) workers_[holder].link->Send(std::move(parcel.message));
}

v1::Candidate Dispatcher::ToMessage(const Slot& slot) const {
  return ToCandidate(*problem_, slot.candidate.cell, FormatCandidateId(job_id_, slot.key));
}

absl::Status Dispatcher::Lease(const v1::LeaseCandidatesRequest& request,
                               v1::LeaseCandidatesResponse& response) {
  const absl::Time expiry =
      absl::Now() +
      (request.has_lease_seconds() ? absl::Seconds(request.lease_seconds()) : kDefaultUnaryLease);
  std::unique_lock lock(mutex_);
  RETURN_IF_ERROR(CheckAvailable());
  if (sealed_) return absl::OkStatus();
  Change change{.job_id = job_id_};
  const auto lease = [&](Slot& slot) {
    board_.Assign(slot, kUnaryCaller, expiry);
    slot.has_stored_lease = true;
    change.leases.push_back({slot.key, slot.candidate.cell, expiry, slot.request_id});
  };
  for (const std::string& id : request.renew_candidate_ids()) {
    Slot* slot = board_.Find(ParseCandidateId(job_id_, id).value_or(0));
    if (slot && !slot->committing && slot->holder <= kNobody) lease(*slot);
  }
  const std::vector<Slot*> repeated = board_.Select([&](const Slot& slot) {
    return slot.holder == kUnaryCaller && !slot.committing && !slot.request_id.empty() &&
           slot.request_id == request.request_id();
  });
  for (Slot* slot : repeated) {
    lease(*slot);
    *response.add_candidates() = ToMessage(*slot);
  }
  const size_t most = !repeated.empty()              ? 0
                      : request.has_max_candidates() ? request.max_candidates()
                                                     : 1;
  std::vector<CandidateKey> taken;
  for (size_t bytes = 0; taken.size() < most && bytes < kChunkBytes && board_.queued_count() > 0;) {
    Slot& slot = *board_.NextInQueue([](const Slot&) { return true; });
    slot.request_id = request.request_id();
    lease(slot);
    taken.push_back(slot.key);
    bytes += (*response.add_candidates() = ToMessage(slot)).ByteSizeLong();
  }
  if (change.leases.empty()) return absl::OkStatus();
  auto written = committer_.Submit(std::move(change));
  lock.unlock();
  absl::Status status = written.get().first;
  if (status.ok()) return status;
  lock.lock();
  for (const CandidateKey key : taken) {
    if (Slot* slot = board_.Find(key)) board_.Assign(*slot, kNobody);
  }
  return status;
}

void Dispatcher::Describe(bool is_window_full, v1::Job& status) {
  const std::lock_guard lock(mutex_);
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
}

}  // namespace physarum::server
