// The dispatcher's workers on streams.
#include <algorithm>
#include <utility>

#include "server/dispatch/dispatcher.h"

namespace physarum::server {
namespace {

constexpr size_t kMostParkedBytes = 16 << 20;

}  // namespace

Holder Dispatcher::Attach(std::shared_ptr<WorkerLink> link, v1::EvaluateRequest first) {
  const v1::Join& join = first.join();
  std::unique_lock lock(mutex_);
  const Holder holder = ++last_attached_;
  if (!error_.ok()) {
    link->Close(error_);
    return holder;
  }
  Worker& worker = workers_[holder];
  worker.link = std::move(link);
  worker.name = join.worker();
  worker.capacity = std::max(join.capacity(), 1);
  worker.slots = std::max(join.capacity() - join.prefetch(), 1);
  worker.has_come_back = join.rejoining() || !join.held_candidate_ids().empty();
  worker.parked = std::move(*first.mutable_results());
  for (const std::string& id : join.held_candidate_ids()) {
    if (const auto key = ParseCandidateId(job_id_, id)) worker.held.insert(*key);
  }
  if (status_) Welcome(holder, worker);
  EndGraceIfAllAreBack();
  Dispatch();
  const std::shared_ptr<Owner> owner = owner_.lock();
  lock.unlock();
  if (owner) owner->OnNews();
  return holder;
}

void Dispatcher::Welcome(Holder holder, Worker& worker) {
  if (has_ended()) {
    worker.retiring = true;
  } else {
    v1::EvaluateResponse message;
    *message.mutable_job() = *status_;
    worker.link->Send(std::move(message));
    // Their holder may be this same worker's last stream, not yet seen to be broken.
    for (const CandidateKey key : worker.held) {
      if (Slot* slot = board_.Find(key)) Reclaim(*slot, holder);
    }
  }
  Take(holder, worker, std::exchange(worker.parked, {}));
}

// Its worker is alive after all, so the cell has killed nobody.
void Dispatcher::Reclaim(Slot& slot, Holder holder) {
  board_.Assign(slot, holder);
  slot.lost_leases = 0;
}

int Dispatcher::CountWorkersToAwait() {
  const std::lock_guard lock(mutex_);
  return WorkersToAwait();
}

int Dispatcher::WorkersToAwait() const {
  if (draining_) return awaited_workers_;  // Those that leave now will be back.
  const int absent =
      absl::Now() < awaited_until_ ? std::max(awaited_workers_ - WorkersThatCameBack(), 0) : 0;
  return static_cast<int>(workers_.size()) + absent;
}

int Dispatcher::WorkersThatCameBack() const {
  return static_cast<int>(std::ranges::count_if(
      workers_, [](const auto& entry) { return entry.second.has_come_back; }));
}

// Each has claimed what it holds, so the rest is nobody's.
void Dispatcher::EndGraceIfAllAreBack() {
  if (awaited_workers_ == 0 || !is_offering() || absl::Now() >= awaited_until_) return;
  if (WorkersThatCameBack() < awaited_workers_) return;
  awaited_workers_ = 0;
  const auto is_kept = [](const Slot& slot) { return slot.holder == kWorkerBeforeRestart; };
  for (Slot* slot : board_.Select(is_kept)) board_.Assign(*slot, kNobody);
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
  found->second.retiring = true;
  UpdateHunger(holder, found->second);
  CloseIfDone(found->second);
}

void Dispatcher::Excuse(Holder holder) {
  const std::lock_guard lock(mutex_);
  if (const auto found = workers_.find(holder); found != workers_.end()) {
    found->second.excused = true;
  }
}

void Dispatcher::CloseIfDone(const Worker& worker) const {
  if (!worker.retiring || worker.unanswered_batches > 0 || !worker.parked.empty()) return;
  if (has_ended()) {
    v1::EvaluateResponse farewell;
    *farewell.mutable_job() = *status_;
    worker.link->Send(std::move(farewell));
  }
  worker.link->Close(absl::OkStatus());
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

void Dispatcher::ReleaseAll(Holder holder, const Worker& worker) {
  for (const CandidateKey key : worker.held) {
    Slot* slot = board_.Find(key);
    if (slot == nullptr || slot->holder != holder) continue;
    worker.excused ? board_.Assign(*slot, kNobody) : LoseLease(*slot);
  }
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
  struct Parcel {
    v1::EvaluateResponse message;
    size_t bytes = 0;
  };
  std::map<Holder, Parcel> parcels;
  // Retrying elsewhere keeps one broken machine from using up every cell's attempts.
  const bool has_choice = workers_.size() - silent_workers_ > 1;
  for (size_t refusals = 0; refusals < hungry_.size() && Room() > 0;) {
    if (!board_.NextInQueue()->is_recorded) break;
    const auto next = hungry_.upper_bound(last_fed_);
    const Holder holder = last_fed_ = next == hungry_.end() ? *hungry_.begin() : *next;
    Worker& worker = workers_[holder];
    Slot* slot = board_.NextRecordedInQueue([&](const Slot& queued) {
      return !worker.held.contains(queued.key) && !(has_choice && queued.last_failed_by == holder);
    });
    refusals = slot == nullptr ? refusals + 1 : 0;
    if (slot == nullptr) continue;
    board_.Assign(*slot, holder);
    if (worker.held.empty()) worker.expiry = absl::Now() + stream_lease_;
    worker.held.insert(slot->key);
    UpdateHunger(holder, worker);
    Parcel& parcel = parcels[holder];
    const v1::Candidate& lent = *parcel.message.add_candidates() = Lend(*slot, worker.name);
    if (slot->failures > 0) (*parcel.message.mutable_failed_attempts())[lent.id()] = slot->failures;
    parcel.bytes += lent.ByteSizeLong();
    if (parcel.bytes > kChunkBytes) worker.link->Send(parcels.extract(holder).mapped().message);
  }
  for (auto& [holder, parcel] : parcels) workers_[holder].link->Send(std::move(parcel.message));
  // While writes fail, Tend tries again at its own pace.
  if (is_offering() && !hungry_.empty() && !unrecorded_.empty() && store_error_.ok()) {
    Commit({.awaits_proposals = true});
  }
}

void Dispatcher::Receive(Holder holder, const Results& results) {
  const std::lock_guard lock(mutex_);
  const auto worker = workers_.find(holder);
  if (worker == workers_.end()) return;
  Take(holder, worker->second, results);
  Dispatch();
}

void Dispatcher::Take(Holder holder, Worker& worker, const Results& results) {
  if (draining_) return;
  Batch batch{.sender = holder, .worker = worker.name};
  for (const v1::Result& result : results) {
    const bool is_unknown = IsStillUnknown(result);
    if (is_unknown) worker.parked_bytes += result.ByteSizeLong();
    if (is_unknown && worker.parked_bytes < kMostParkedBytes) {
      *worker.parked.Add() = result;
    } else {
      Judge(result, batch);
    }
  }
  Renew(holder, worker);
  ++worker.unanswered_batches;
  Commit(std::move(batch));
}

void Dispatcher::Answer(Batch& batch) {
  if (batch.reply) return batch.reply(std::move(batch.receipts));
  const auto found = workers_.find(batch.sender);
  if (found == workers_.end()) return;
  Worker& worker = found->second;
  v1::EvaluateResponse message;
  size_t bytes = 0;
  for (v1::Receipt& receipt : batch.receipts) {
    const auto key = ParseCandidateId(job_id_, receipt.candidate_id());
    if (key && receipt.disposition() != v1::DISPOSITION_NOT_STORED) {
      worker.held.erase(*key);
      // A lease on what a worker does not hold could never be lost, and so never end.
      Slot* slot = board_.Find(*key);
      if (slot != nullptr && slot->holder == batch.sender) board_.Assign(*slot, kNobody);
    }
    bytes += (*message.add_receipts() = std::move(receipt)).ByteSizeLong() + sizeof(int);
    if (bytes > kChunkBytes) {
      worker.link->Send(std::exchange(message, {}));
      bytes = 0;
    }
  }
  if (message.receipts_size() > 0) worker.link->Send(std::move(message));
  UpdateHunger(batch.sender, worker);
  --worker.unanswered_batches;
  CloseIfDone(worker);
}

}  // namespace physarum::server
