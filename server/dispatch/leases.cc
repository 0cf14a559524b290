// The dispatcher's callers that have no stream.
#include <algorithm>
#include <utility>

#include "common/status.h"
#include "server/dispatch/dispatcher.h"

namespace physarum::server {
namespace {

constexpr absl::Duration kDefaultUnaryLease = absl::Hours(24);

}  // namespace

void Dispatcher::Expect(size_t wanted) {
  const std::lock_guard lock(mutex_);
  wanted_by_callers_ += wanted;
}

void Dispatcher::GiveUp(size_t wanted) {
  const std::lock_guard lock(mutex_);
  wanted_by_callers_ -= wanted;
}

size_t Dispatcher::RoomForCallers() const {
  return awaits_proposals_ && grace_ > absl::ZeroDuration() ? 0 : Room();
}

size_t Dispatcher::CountAvailable() {
  const std::lock_guard lock(mutex_);
  return RoomForCallers();
}

bool Dispatcher::has_enough_for_callers() {
  const std::lock_guard lock(mutex_);
  return RoomForCallers() >= wanted_by_callers_;
}

bool Dispatcher::awaits_proposals() {
  const std::lock_guard lock(mutex_);
  return awaits_proposals_;
}

absl::Status Dispatcher::Lease(const v1::LeaseCandidatesRequest& request, size_t wanted,
                               const std::string& worker, v1::LeaseCandidatesResponse& response) {
  const absl::Time expiry =
      absl::Now() +
      (request.has_lease_seconds() ? absl::Seconds(request.lease_seconds()) : kDefaultUnaryLease);
  std::unique_lock lock(mutex_);
  wanted_by_callers_ -= wanted;
  RETURN_IF_ERROR(CheckAvailable());
  Batch batch{
      .change = {.needs_sync = false}};  // Were it lost, its candidate would still be valid.
  const auto lease = [&](Slot& slot) {
    board_.Assign(slot, kUnaryCaller, expiry);
    slot.has_stored_lease = true;
    if (!slot.loan) slot.loan = {worker, absl::Now()};
    batch.change.leases.push_back(
        {slot.key, {}, expiry, slot.request_id, slot.loan->worker, slot.loan->start});
    if (!slot.is_recorded) batch.awaits_proposals = true;
  };
  for (const std::string& id : request.renew_candidate_ids()) {
    Slot* slot = board_.Find(ParseCandidateId(job_id_, id).value_or(0));
    if (slot && !slot->committing && slot->holder <= kNobody) lease(*slot);
  }
  const std::vector<Slot*> repeated = board_.SelectOnUnaryLease([&](const Slot& slot) {
    const bool is_of_this_call =
        !slot.request_id.empty() && slot.request_id == request.request_id();
    return !slot.committing && (request.reissue() || (is_of_this_call && !has_ended()));
  });
  for (Slot* slot : repeated) {
    lease(*slot);
    *response.add_candidates() = ToMessage(*slot);
  }
  const size_t most = repeated.empty() ? wanted : 0;
  std::vector<CandidateKey> taken;
  for (size_t bytes = 0; taken.size() < most && bytes < kChunkBytes && Room() > 0;) {
    Slot& slot = *board_.NextInQueue();
    slot.request_id = request.request_id();
    bytes += (*response.add_candidates() = Lend(slot, worker)).ByteSizeLong();
    lease(slot);
    taken.push_back(slot.key);
  }
  if (taken.size() < most) response.set_detail(ExplainShortfall());
  if (batch.change.leases.empty()) return absl::OkStatus();
  absl::Status status = CommitAndWait(std::move(batch), lock).status();
  if (status.ok()) return status;
  lock.lock();
  for (const CandidateKey key : taken) {
    if (Slot* slot = board_.Find(key)) {
      board_.Assign(*slot, kNobody);
      slot->loan.reset();
    }
  }
  return status;
}

std::string Dispatcher::ExplainShortfall() {
  const v1::SearchOptions& search = status_->search();
  if (has_ended()) return fmt::format("the job has ended ({})", status_->detail());
  if (Room() > 0) return "one answer holds no more: ask again";
  const std::vector<Slot*> open = board_.Select([](const Slot&) { return true; });
  if (std::ranges::count(open, kWorkerBeforeRestart, &Slot::holder) > 0) {
    return "the server has just started, and keeps open cells for a few seconds for workers that "
           "may come back: ask again";
  }
  if (std::cmp_greater_equal(ledger_.paid_count() + open.size(), search.max_evaluations())) {
    return fmt::format("the budget, max_evaluations {}, is spent or promised to open cells",
                       search.max_evaluations());
  }
  if (!is_window_full_ || open.empty()) return "the search has no more to offer yet: ask again";
  if (std::cmp_greater_equal(open.size(), search.parallelism())) {
    return fmt::format(
        "the job's parallelism is {0}, so at most {0} cells are open at once: tell their results, "
        "or raise parallelism",
        search.parallelism());
  }
  return fmt::format(
      "the search hears results in order, and cannot look further than its parallelism of {} "
      "beyond {} ({}): tell that one's result, even if it is only that it failed, or raise "
      "parallelism",
      search.parallelism(), FormatCandidateId(job_id_, open[0]->key),
      DescribeCell(problem_, ledger_.cell(open[0]->number)));
}

std::optional<v1::Observation> Dispatcher::AsChangedDesign(const v1::Result& result) {
  const std::lock_guard lock(mutex_);
  const Slot* slot = board_.Find(ParseCandidateId(job_id_, result.candidate_id()).value_or(0));
  if (slot == nullptr || !result.error().empty()) return std::nullopt;
  v1::Observation observation;
  *observation.mutable_variables() = ChangedVariables(problem_, ledger_.cell(slot->number), result);
  if (observation.variables().empty()) return std::nullopt;
  *observation.mutable_result() = result;
  return observation;
}

absl::StatusOr<Dispatcher::Receipts> Dispatcher::Report(const Results& results,
                                                        const std::string& worker) {
  std::unique_lock lock(mutex_);
  RETURN_IF_ERROR(CheckAvailable());
  if (std::ranges::any_of(results, [this](const auto& one) { return IsStillUnknown(one); })) {
    return absl::UnavailableError("the job is still being restored");
  }
  Batch batch{.sender = kUnaryCaller, .worker = worker};
  for (const v1::Result& result : results) Judge(result, batch);
  return CommitAndWait(std::move(batch), lock);
}

}  // namespace physarum::server
