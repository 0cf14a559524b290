// What others ask of a job.
#include <utility>

#include "absl/strings/str_join.h"
#include "common/status.h"
#include "server/jobs/job.h"
#include "server/jobs/settings.h"
#include "server/telling/clerk.h"

namespace physarum::server {
namespace {

constexpr absl::Duration kLongestWaitForTheSearch = absl::Seconds(20);
// A caller who can be given something is not kept waiting long for the rest.
constexpr absl::Duration kWaitForMoreCandidates = absl::Seconds(5);
constexpr absl::Duration kWaitDuringALongReplay = absl::Milliseconds(100);
constexpr absl::Duration kLongestDelayOfAReceipt = absl::Milliseconds(300);  // During a replay.
constexpr int64_t kResultsOfAShortReplay = 2000;

absl::Status StillCatchingUp() {
  return absl::UnavailableError("the job's search is still catching up with its record");
}

absl::StatusOr<std::vector<Fact>> NoFacts(const Ledger& /*ledger*/) { return std::vector<Fact>(); }

}  // namespace

absl::StatusOr<Dispatcher*> Job::dispatcher() {
  if (problem_->is_black_box()) return &dispatcher_;
  return absl::FailedPreconditionError(
      "every output of this job has a formula: it needs no worker");
}

absl::Status Job::AwaitRecord(absl::Duration patience) {
  if (is_open_) return absl::OkStatus();
  const absl::Status trouble = AwaitTurns(patience, [this] { return is_open_.load(); });
  if (is_open_) return absl::OkStatus();
  return absl::IsDeadlineExceeded(trouble)
             ? absl::UnavailableError("the job is still being restored")
             : trouble;
}

absl::Status Job::AwaitSearch(const std::function<bool()>& has_enough) {
  const absl::Status trouble = AwaitTurns(kLongestWaitForTheSearch, has_enough);
  return absl::IsDeadlineExceeded(trouble) && !is_live_ ? StillCatchingUp() : absl::OkStatus();
}

void Job::AwaitSearchBriefly(const std::function<bool()>& has_enough) {
  const v1::Job now = status();
  const bool is_near = is_live_ || now.state() == v1::JOB_STATE_ENDED ||
                       now.progress().evaluations() < kResultsOfAShortReplay;
  AwaitTurns(is_near ? kWaitForMoreCandidates : kWaitDuringALongReplay, has_enough).IgnoreError();
}

// So that whoever gave the last result sees that the job has ended, or in a noisy job, the new
// estimates. Others need not wait.
void Job::AwaitEndIfNear() {
  const v1::Job now = status();
  const bool needs_a_turn =
      now.progress().failed() > 0 || !now.targets().empty() || now.search().noisy();
  if (!needs_a_turn && dispatcher_.has_work_under_way()) return;
  const bool is_catching_up = !is_live_ && now.state() == v1::JOB_STATE_RUNNING;
  AwaitTurns(is_catching_up ? kLongestDelayOfAReceipt : kWaitForMoreCandidates, nullptr)
      .IgnoreError();
}

absl::Status Job::Cancel() {
  return InTurn([this] {
    if (has_ended()) return absl::OkStatus();
    if (!ending_) ending_ = Ending{v1::END_REASON_CANCELLED};
    return unread_ ? absl::UnavailableError("the job will end once it has been restored") : End();
  });
}

absl::StatusOr<v1::Job> Job::Resume(const v1::ResumeJobRequest& request) {
  v1::Job resumed;  // By the time that this returns, it may have ended again.
  RETURN_IF_ERROR(InTurn([&]() -> absl::Status {
    if (has_ended() && status_.black_box()) RETURN_IF_ERROR(CountLateResults());
    resumed = status_;
    if (!has_ended()) return CheckResumeIsARepeat(request, status_);
    RETURN_IF_ERROR(MarkResumed(request, resumed));
    RETURN_IF_ERROR(Record(NoFacts, resumed));
    Show(resumed);
    return absl::OkStatus();
  }));
  return resumed;
}

absl::Status Job::Update(const v1::UpdateJobRequest& request) {
  RETURN_IF_ERROR(AwaitRecord());
  // Where it stands at the change should not depend on timing. A formula job's always does.
  if (problem_->is_black_box()) AwaitSearchBriefly();
  return InTurn([&]() -> absl::Status {
    v1::Job updated = status_;
    ASSIGN_OR_RETURN(const SettingsChange change, ApplySettings(request, *problem_, updated));
    if (change == SettingsChange::kNone) return absl::OkStatus();
    std::vector<Fact> facts = {{.kind = Fact::Kind::kSettings,
                                .settings = std::make_shared<v1::UpdateJobRequest>(request)}};
    if (change == SettingsChange::kSearch) facts.push_back({Fact::Kind::kFreshStart});
    RETURN_IF_ERROR(Record([&](const Ledger&) { return facts; }, updated));
    if (runner_ && !runner_->ChangeBudget(updated.search().max_evaluations())) RetireRunner();
    ending_.reset();
    Show(std::move(updated));
    return absl::OkStatus();
  });
}

absl::Status Job::Lease(const v1::LeaseCandidatesRequest& request, const std::string& worker,
                        v1::LeaseCandidatesResponse& response) {
  RETURN_IF_ERROR(dispatcher().status());
  RETURN_IF_ERROR(AwaitRecord());
  const size_t wanted = request.reissue()              ? 0
                        : request.has_max_candidates() ? request.max_candidates()
                                                       : 1;
  const auto has_one = [this] { return dispatcher_.CountAvailable() > 0; };
  const auto has_enough = [this] { return dispatcher_.has_enough_for_callers(); };
  dispatcher_.Expect(wanted);
  if (wanted == 0 ? dispatcher_.awaits_proposals() : !has_one()) {
    if (absl::Status trouble = AwaitSearch(has_one); !trouble.ok()) {
      dispatcher_.GiveUp(wanted);
      return trouble;
    }
  }
  if (wanted > 0 && !has_enough()) AwaitSearchBriefly(has_enough);
  return dispatcher_.Lease(request, wanted, worker, response);
}

absl::StatusOr<Dispatcher::Receipts> Job::Report(const Dispatcher::Results& results,
                                                 const std::string& worker) {
  RETURN_IF_ERROR(dispatcher().status());
  RETURN_IF_ERROR(AwaitRecord());
  if (dispatcher_.awaits_proposals()) RETURN_IF_ERROR(AwaitSearch());
  Dispatcher::Receipts receipts;
  Dispatcher::Results as_proposed;
  std::vector<int> places;  // Of those in `receipts`.
  for (const v1::Result& result : results) {
    v1::Receipt& receipt = *receipts.Add();
    if (std::optional<v1::Observation> changed = dispatcher_.AsChangedDesign(result)) {
      ASSIGN_OR_RETURN(receipt, ReportChangedDesign(*std::move(changed), worker));
    } else {
      *as_proposed.Add() = result;
      places.push_back(receipts.size() - 1);
    }
  }
  ASSIGN_OR_RETURN(Dispatcher::Receipts usual, dispatcher_.Report(as_proposed, worker));
  for (int i = 0; i < usual.size(); ++i) receipts[places[i]] = std::move(usual[i]);
  AwaitEndIfNear();
  return receipts;
}

absl::StatusOr<v1::Receipt> Job::ReportChangedDesign(v1::Observation observation,
                                                     const std::string& worker) {
  v1::Receipt receipt;
  receipt.set_candidate_id(observation.result().candidate_id());
  v1::TellResultsRequest request;
  *request.add_observations() = std::move(observation);
  v1::TellResultsResponse told;
  absl::Status status = Tell(request, worker, told);
  if (!status.ok() && !absl::IsInvalidArgument(status)) return status;
  receipt.set_disposition(!status.ok()          ? v1::DISPOSITION_REFUSED
                          : told.recorded() > 0 ? v1::DISPOSITION_RECORDED
                                                : v1::DISPOSITION_DUPLICATE);
  receipt.set_detail(status.ok() ? absl::StrJoin(told.notes(), "; ") : MessageOf(status));
  return receipt;
}

absl::Status Job::Intervene(const std::string& author, const Instruction& instruct) {
  RETURN_IF_ERROR(AwaitRecord());
  if (dispatcher_.awaits_proposals()) RETURN_IF_ERROR(AwaitSearch());
  AwaitSearchBriefly();  // So that what it has proposed by then does not depend on timing.
  const auto decide = [&](const Ledger& ledger) {
    Clerk clerk(status(), *problem_, ledger, dispatcher_.fetcher(), author);
    return instruct(clerk);
  };
  RETURN_IF_ERROR(InTurn([&] { return Record(decide); }));
  AwaitEndIfNear();
  return absl::OkStatus();
}

absl::Status Job::Tell(const v1::TellResultsRequest& request, const std::string& worker,
                       v1::TellResultsResponse& response) {
  RETURN_IF_ERROR(dispatcher().status());
  ASSIGN_OR_RETURN(const std::vector<Statement> statements, ReadStatements(request, *problem_));
  return Intervene(worker, [&](Clerk& clerk) { return clerk.Tell(request, statements, response); });
}

absl::Status Job::Withdraw(const v1::WithdrawResultsRequest& request, const std::string& worker) {
  RETURN_IF_ERROR(dispatcher().status());
  return Intervene(worker, [&](Clerk& clerk) { return clerk.Withdraw(request); });
}

absl::Status Job::Queue(const v1::QueueDesignsRequest& request,
                        v1::QueueDesignsResponse& response) {
  RETURN_IF_ERROR(dispatcher().status());
  ASSIGN_OR_RETURN(const std::vector<Statement> statements, ReadStatements(request, *problem_));
  return Intervene("", [&](Clerk& clerk) { return clerk.Queue(statements, response); });
}

}  // namespace physarum::server
