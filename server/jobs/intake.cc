// How the dispatcher judges, commits and acknowledges results.
#include <utility>

#include "common/status.h"
#include "common/text.h"
#include "server/jobs/context.h"
#include "server/jobs/dispatcher.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

constexpr size_t kLongestEchoedId = 100;
constexpr size_t kLongestReceiptDetail = 300;

void Mark(v1::Receipt& receipt, v1::Disposition disposition, std::string_view detail) {
  receipt.set_disposition(disposition);
  receipt.set_detail(Abridge(detail, kLongestReceiptDetail));
}

}  // namespace

void Dispatcher::Receive(Holder holder, const Results& results) {
  const std::lock_guard lock(mutex_);
  const auto worker = workers_.find(holder);
  if (worker == workers_.end()) return;
  Take(holder, worker->second, results);
  Dispatch();
}

void Dispatcher::Take(Holder holder, Worker& worker, const Results& results) {
  if (draining_) return;
  Batch batch{.sender = holder};
  for (const v1::Result& result : results) Judge(result, batch);
  Renew(holder, worker);
  ++worker.unanswered_batches;
  Commit(std::move(batch));
}

absl::StatusOr<Dispatcher::Receipts> Dispatcher::Report(const Results& results) {
  const auto answer = std::make_shared<std::promise<absl::StatusOr<Receipts>>>();
  Batch batch{.sender = kUnaryCaller,
              .reply = [answer](auto receipts) { answer->set_value(std::move(receipts)); }};
  {
    const std::lock_guard lock(mutex_);
    RETURN_IF_ERROR(CheckAvailable());
    for (const v1::Result& result : results) Judge(result, batch);
    Commit(std::move(batch));
    Dispatch();
  }
  return answer->get_future().get();
}

std::vector<core::Evaluation> Dispatcher::TakeResults() {
  const std::lock_guard lock(mutex_);
  return std::exchange(results_, {});
}

void Dispatcher::Judge(const v1::Result& result, Batch& batch) {
  const int place = batch.receipts.size();
  v1::Receipt& receipt = *batch.receipts.Add();
  receipt.set_candidate_id(Abridge(result.candidate_id(), kLongestEchoedId));
  const std::optional<CandidateKey> key = ParseCandidateId(job_id_, result.candidate_id());
  Slot* slot = key ? board_.Find(*key) : nullptr;
  if (key && (board_.IsClosed(*key) || (slot && slot->committing))) {
    if (slot) batch.awaiting_commit.push_back(place);
    return Mark(receipt, v1::DISPOSITION_DUPLICATE, "the cell already has a result");
  }
  if (key && sealed_) return Mark(receipt, v1::DISPOSITION_JOB_ENDED, "the job has ended");
  if (slot == nullptr) {
    return Mark(receipt, v1::DISPOSITION_REFUSED, "this is not a candidate of job " + job_id_);
  }
  core::Evaluation evaluation = ToEvaluation(*problem_, slot->candidate, result);
  if (evaluation.status == core::EvaluationStatus::kFailed) {
    last_error_ = evaluation.error;
    Mark(receipt, v1::DISPOSITION_FAILED, evaluation.error);
    if (Retry(*slot, batch)) return;
  } else {
    const bool is_late = slot->holder != batch.sender && slot->lost_leases > 0;
    Mark(receipt, v1::DISPOSITION_RECORDED,
         is_late ? "its lease had ended, but it came first and counts" : "");
  }
  batch.awaiting_commit.push_back(place);
  Stage(*slot, std::move(evaluation), batch);
}

// Counts a failed attempt. Returns false if it was the cell's last.
bool Dispatcher::Retry(Slot& slot, Batch& batch) {
  const bool another_is_trying = slot.holder != batch.sender && slot.holder != kNobody;
  if (another_is_trying) return true;
  if (++slot.failures >= max_attempts_) return false;
  slot.last_failed_by = batch.sender;
  board_.Assign(slot, kNobody);
  if (slot.has_stored_lease) batch.change.released_leases.push_back(slot.key);
  return true;
}

void Dispatcher::Stage(Slot& slot, core::Evaluation evaluation, Batch& batch) {
  board_.SetCommitting(slot, true);
  batch.change.evaluations.push_back(std::move(evaluation));
  if (slot.has_stored_lease) batch.change.released_leases.push_back(slot.key);
}

void Dispatcher::Commit(Batch batch) {
  Change change = std::move(batch.change);
  if (change.evaluations.empty() && change.released_leases.empty() &&
      batch.awaiting_commit.empty()) {
    return Answer(batch);
  }
  change.job_id = job_id_;
  ++commits_in_flight_;
  committer_.Submit(std::move(change), [self = shared_from_this(), batch = std::move(batch)](
                                           const absl::Status& status, Change&& written) mutable {
    {
      const std::lock_guard lock(self->mutex_);
      self->Settle(status, std::move(written), batch);
    }
    self->on_results_();
  });
}

void Dispatcher::Settle(const absl::Status& status, Change change, Batch& batch) {
  --commits_in_flight_;
  store_error_ = status;
  for (core::Evaluation& evaluation : change.evaluations) {
    const CandidateKey key = KeyOf(evaluation.cell);
    if (status.ok()) {
      board_.Close(key);
      results_.push_back(std::move(evaluation));
    } else {
      board_.SetCommitting(*board_.Find(key), false);
    }
  }
  // A duplicate is judged by its twin, whose commit came no later than this one.
  const absl::Status cause =
      status.ok() ? absl::ResourceExhaustedError("the store could not be written") : status;
  for (const int place : batch.awaiting_commit) {
    v1::Receipt& receipt = batch.receipts[place];
    if (board_.IsClosed(*ParseCandidateId(job_id_, receipt.candidate_id()))) continue;
    if (batch.reply) return batch.reply(cause);
    Mark(receipt, v1::DISPOSITION_NOT_STORED, MessageOf(cause));
  }
  Answer(batch);
  Dispatch();
}

void Dispatcher::Answer(Batch& batch) {
  if (batch.reply) return batch.reply(std::move(batch.receipts));
  const auto found = workers_.find(batch.sender);
  if (found == workers_.end()) return;
  Worker& worker = found->second;
  v1::EvaluateResponse message;
  for (v1::Receipt& receipt : batch.receipts) {
    const auto key = ParseCandidateId(job_id_, receipt.candidate_id());
    if (key && receipt.disposition() != v1::DISPOSITION_NOT_STORED) {
      worker.held.erase(*key);
      // A lease on what a worker does not hold could never be lost, and so never end.
      Slot* slot = board_.Find(*key);
      if (slot != nullptr && slot->holder == batch.sender) board_.Assign(*slot, kNobody);
    }
    *message.add_receipts() = std::move(receipt);
    if (message.receipts_size() * (kLongestEchoedId + kLongestReceiptDetail) > kChunkBytes) {
      worker.link->Send(std::exchange(message, {}));
    }
  }
  if (message.receipts_size() > 0) worker.link->Send(std::move(message));
  UpdateHunger(batch.sender, worker);
  if (--worker.unanswered_batches == 0 && worker.retiring) worker.link->Close(absl::OkStatus());
}

}  // namespace physarum::server
