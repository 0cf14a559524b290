// How the dispatcher judges results, and commits them and every other fact.
#include <algorithm>
#include <utility>

#include "common/status.h"
#include "common/text.h"
#include "server/dispatch/dispatcher.h"

namespace physarum::server {
namespace {

constexpr size_t kLongestEchoedId = 100;
constexpr size_t kLongestReceiptDetail = 300;

void Mark(v1::Receipt& receipt, v1::Disposition disposition, std::string_view detail) {
  receipt.set_disposition(disposition);
  receipt.set_detail(Abridge(detail, kLongestReceiptDetail));
}

std::string RemarkOn(const v1::EvaluationDetails& details, bool is_late) {
  if (is_late) return "its lease had ended, but it came first and counts";
  const auto& dropped = details.dropped_extras();
  if (dropped.empty()) return "";
  return "it counts, but these extras are too large, or are no number, text or boolean: " +
         ListOf({dropped.begin(), dropped.end()});
}

void FillInTiming(const std::optional<CandidateBoard::Loan>& loan, v1::Attempt& attempt) {
  if (!loan || attempt.has_start_time()) return;
  *attempt.mutable_start_time() = ToTimestamp(loan->start);
  if (!attempt.has_seconds()) attempt.set_seconds(absl::ToDoubleSeconds(absl::Now() - loan->start));
}

// A worker that got no receipt sends its answer again.
bool IsResent(const v1::Attempt& attempt, const v1::EvaluationDetails& story) {
  return attempt.has_start_time() && std::ranges::any_of(story.attempts(), [&](const auto& known) {
           return known.start_time().seconds() == attempt.start_time().seconds() &&
                  known.start_time().nanos() == attempt.start_time().nanos() &&
                  known.worker() == attempt.worker();
         });
}

}  // namespace

bool Dispatcher::IsStillUnknown(const v1::Result& result) const {
  if (!awaits_proposals_) return false;
  const std::optional<CandidateKey> key = ParseCandidateId(job_id_, result.candidate_id());
  return key && !ledger_.NumberOf(*key);
}

void Dispatcher::NoteError(const std::string& error, core::CellView cell) {
  last_error_ = fmt::format("{}\nat {}", error, DescribeCell(problem_, cell));
}

void Dispatcher::Judge(const v1::Result& result, Batch& batch) {
  const int place = batch.receipts.size();
  v1::Receipt& receipt = *batch.receipts.Add();
  receipt.set_candidate_id(Abridge(result.candidate_id(), kLongestEchoedId));
  const std::optional<CandidateKey> key = ParseCandidateId(job_id_, result.candidate_id());
  if (IsStillUnknown(result)) {
    return Mark(receipt, v1::DISPOSITION_NOT_STORED, "the job is still being restored");
  }
  if (!key || !ledger_.NumberOf(*key)) {
    return Mark(receipt, v1::DISPOSITION_REFUSED, "this is not a candidate of job " + job_id_);
  }
  Slot* slot = board_.Find(*key);
  if (slot == nullptr || slot->committing) {
    if (slot) batch.awaiting_commit.push_back(place);
    return Mark(receipt, v1::DISPOSITION_DUPLICATE, "the cell already has a result");
  }
  Answered answered = ReadAnswer(problem_, ledger_.evaluation(slot->number), result, batch.worker);
  if (const core::Evaluation& evaluation = answered.evaluation; !evaluation.error.empty()) {
    NoteError(evaluation.error, evaluation.cell);
    Mark(receipt, v1::DISPOSITION_FAILED, evaluation.error);
    if (Retry(*slot, answered.details.attempts(0), batch)) return;
  } else {
    const bool is_late = slot->holder != batch.sender && slot->lost_leases > 0;
    Mark(receipt, v1::DISPOSITION_RECORDED, RemarkOn(answered.details, is_late));
  }
  batch.awaiting_commit.push_back(place);
  Stage(*slot, std::move(answered), batch);
}

// Counts a failed attempt. Returns false if it was the cell's last.
bool Dispatcher::Retry(Slot& slot, const v1::Attempt& attempt, Batch& batch) {
  if (IsResent(attempt, slot.story)) return true;
  const bool another_is_trying =
      slot.holder != batch.sender && slot.holder != kNobody && slot.holder != kWorkerBeforeRestart;
  if (!another_is_trying && ++slot.failures >= max_attempts_) return false;
  auto details = std::make_shared<v1::EvaluationDetails>();
  *details->add_attempts() = attempt;
  if (!another_is_trying) {
    FillInTiming(std::exchange(slot.loan, std::nullopt), *details->mutable_attempts(0));
    slot.last_failed_by = batch.sender;
    board_.Assign(slot, kNobody);
    if (slot.has_stored_lease) batch.change.released_leases.push_back(slot.key);
  }
  AddAttempt(details->attempts(0), slot.story);
  batch.change.facts.push_back({.kind = Fact::Kind::kAttempt,
                                .evaluation = {.number = slot.number},
                                .key = slot.key,
                                .details = std::move(details)});
  return true;
}

void Dispatcher::Stage(Slot& slot, Answered answered, Batch& batch) {
  v1::EvaluationDetails& details = answered.details;
  FillInTiming(slot.loan, *details.mutable_attempts(0));
  if (!slot.story.attempts().empty()) {
    v1::Attempt last = std::move(*details.mutable_attempts(0));
    *details.mutable_attempts() = slot.story.attempts();
    AddAttempt(std::move(last), details);
  }
  board_.SetCommitting(slot, true);
  batch.change.facts.push_back(
      {.evaluation = std::move(answered.evaluation),
       .key = slot.key,
       .details = std::make_shared<const v1::EvaluationDetails>(std::move(details))});
  if (slot.has_stored_lease) batch.change.released_leases.push_back(slot.key);
}

absl::StatusOr<std::vector<Fact>> Dispatcher::Record(const Decide& decide,
                                                     std::optional<v1::Job> status) {
  std::unique_lock lock(mutex_);
  RETURN_IF_ERROR(error_);
  ASSIGN_OR_RETURN(std::vector<Fact> facts, decide(ledger_));
  const auto slot_closed_by = [this](const Fact& fact) {
    return fact.kind == Fact::Kind::kResult ? board_.Find(fact.key) : nullptr;
  };
  for (const Fact& fact : facts) {
    if (const Slot* slot = slot_closed_by(fact); slot && slot->committing) {
      return absl::UnavailableError("another result for one of these cells is being written");
    }
  }
  Batch batch{.change = {.status = std::move(status)}, .awaits_proposals = true};
  for (const Fact& fact : facts) {
    if (Slot* slot = slot_closed_by(fact)) {
      Stage(*slot, {fact.evaluation, *fact.details}, batch);
    } else {
      batch.change.facts.push_back(fact);
    }
  }
  RETURN_IF_ERROR(CommitAndWait(std::move(batch), lock).status());
  return facts;
}

Standing::Fetch Dispatcher::fetcher() const {
  return [this](uint64_t number) -> absl::StatusOr<Fact> {
    ASSIGN_OR_RETURN(Page<Fact> page,
                     store_.ReadHistory(job_id_, static_cast<int64_t>(number) - 1, 1));
    if (page.items.empty()) return NoSuchJob(job_id_);
    return std::move(page.items[0]);
  };
}

// Releases the lock.
absl::StatusOr<Dispatcher::Receipts> Dispatcher::CommitAndWait(Batch batch,
                                                               std::unique_lock<std::mutex>& lock) {
  const auto answer = std::make_shared<std::promise<absl::StatusOr<Receipts>>>();
  batch.reply = [answer](auto receipts) { answer->set_value(std::move(receipts)); };
  Commit(std::move(batch));
  Dispatch();
  lock.unlock();
  committer_.Help();
  return answer->get_future().get();
}

void Dispatcher::IncludeProposal(const Slot& slot, std::vector<Fact>& facts) const {
  // The proposal of a result that is on its way must not follow it into the record.
  if (slot.is_recorded || slot.committing) return;
  facts.push_back({.kind = Fact::Kind::kProposal,
                   .evaluation = ledger_.evaluation(slot.number),
                   .key = slot.key,
                   .results_heard = slot.results_heard});
}

void Dispatcher::Commit(Batch batch) {
  Change change = std::move(batch.change);
  if (change.facts.empty() && change.leases.empty() && change.released_leases.empty() &&
      batch.awaiting_commit.empty() && !batch.awaits_proposals) {
    return Answer(batch);
  }
  // Proposals ride along with any sync, and so seldom need one of their own. A caller that waits
  // for them cannot count on a commit that is under way, which may fail.
  std::vector<Fact> proposals;
  if (batch.awaits_proposals && batch.reply) {
    unrecorded_.clear();
    for (const Slot* slot : board_.Select([](const Slot& open) { return !open.is_recorded; })) {
      IncludeProposal(*slot, proposals);
    }
  } else if (change.needs_sync) {
    for (const CandidateKey key : std::exchange(unrecorded_, {})) {
      if (const Slot* slot = board_.Find(key)) IncludeProposal(*slot, proposals);
    }
  }
  change.needs_sync = change.needs_sync || !proposals.empty();
  change.facts.insert(change.facts.begin(), std::move_iterator(proposals.begin()),
                      std::move_iterator(proposals.end()));
  change.job_id = job_id_;
  ++commits_in_flight_;
  const bool will_help = batch.reply != nullptr;
  auto settle = [this, owner = owner_.lock(), batch = std::move(batch)](const absl::Status& status,
                                                                        Change&& written) mutable {
    std::unique_lock lock(mutex_);
    const bool was_failing = !store_error_.ok();
    Settle(status, std::move(written), batch);
    // While unary callers have plenty to take, the search can wait for its next tick.
    const bool is_urgent =
        !workers_.empty() || std::cmp_less_equal(2 * Room(), status_->search().parallelism());
    const bool has_news = (!results_.empty() && is_urgent) || was_failing || !status.ok();
    const bool needs_saving = has_ended();
    lock.unlock();
    if (has_news || needs_saving) owner->OnNews();
  };
  committer_.Submit(std::move(change), std::move(settle), will_help);
}

void Dispatcher::Absorb(const Fact& fact) {
  using enum Fact::Kind;
  ledger_.Apply(fact);
  if (fact.kind == kProposal || fact.kind == kQueued) {
    if (ledger_.state(fact.evaluation.number) != Ledger::State::kOpen) return;
    Slot& slot = board_.Add(fact.key, fact.evaluation.number);
    slot.is_recorded = true;
    if (fact.kind == kQueued) board_.PutAheadOfProposals(slot);
  } else if (fact.kind == kResult) {
    board_.Close(KeyOf(fact));
    standing_.Add(fact);
    const core::Evaluation& result = fact.evaluation;
    if (!result.error.empty() && !result.imported) NoteError(result.error, result.cell);
  } else if (fact.kind == kAmendment) {
    amended_.insert(fact.evaluation.number);
  }
}

void Dispatcher::RecountIfAmended() {
  if (!amended_.empty()) standing_.Rebuild(ledger_, std::exchange(amended_, {}), fetcher());
}

void Dispatcher::Settle(const absl::Status& status, Change change, Batch& batch) {
  --commits_in_flight_;
  store_error_ = status;
  bool has_results = false;
  for (Fact& fact : change.facts) {
    const bool is_result = fact.kind == Fact::Kind::kResult;
    if (status.ok()) {
      Absorb(fact);
      has_results = has_results || is_result || fact.kind == Fact::Kind::kAmendment;
      if (is_result && !has_ended()) results_.push_back(std::move(fact));
    } else if (Slot* slot = board_.Find(fact.key)) {
      if (is_result) board_.SetCommitting(*slot, false);
      if (!slot->is_recorded) unrecorded_.push_back(slot->key);
    }
  }
  RecountIfAmended();
  if (has_results) standing_.Publish();
  // A duplicate is judged by its twin, whose commit came no later than this one.
  const absl::Status cause =
      status.ok() ? absl::ResourceExhaustedError("the store could not be written") : status;
  if (batch.reply && batch.receipts.empty() && !status.ok()) return batch.reply(cause);
  for (const int place : batch.awaiting_commit) {
    v1::Receipt& receipt = batch.receipts[place];
    if (board_.Find(*ParseCandidateId(job_id_, receipt.candidate_id())) == nullptr) continue;
    if (batch.reply) return batch.reply(cause);
    Mark(receipt, v1::DISPOSITION_NOT_STORED, MessageOf(cause));
  }
  // Another server may lead by now, so not even a failed attempt is acknowledged.
  if (absl::IsUnavailable(status)) {
    for (v1::Receipt& receipt : batch.receipts) {
      Mark(receipt, v1::DISPOSITION_NOT_STORED, MessageOf(status));
    }
  }
  Answer(batch);
  Dispatch();
}

}  // namespace physarum::server
