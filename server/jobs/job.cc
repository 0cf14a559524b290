// A job's turns.
#include "server/jobs/job.h"

#include <algorithm>
#include <utility>

#include "common/status.h"
#include "server/log.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

constexpr absl::Duration kTurnLength = absl::Milliseconds(10);
constexpr absl::Duration kTendingPeriod = absl::Milliseconds(100);
// A crash costs a formula job at most this much work.
constexpr absl::Duration kFormulaSavePeriod = absl::Milliseconds(250);
// A crash forgets at most this much of a black-box job's running time.
constexpr absl::Duration kClockSavePeriod = absl::Seconds(10);

absl::StatusOr<std::vector<Fact>> StartAfresh(const Ledger& /*ledger*/) {
  return std::vector<Fact>{{Fact::Kind::kFreshStart}};
}

int64_t RowsIn(const v1::Progress& progress) {
  return progress.evaluations() + progress.imported() + progress.withdrawn();
}

}  // namespace

Job::Job(const v1::Job& status, std::shared_ptr<const core::Problem> problem,
         const JobContext& context, bool was_running)
    : TurnTaker(context.scheduler),
      id_(status.id()),
      tenant_(status.tenant()),
      problem_(std::move(problem)),
      context_(context),
      feed_(status, problem_),
      standing_(*problem_, status.search().noisy(), feed_),
      dispatcher_(status, {*problem_, standing_, context.store, context.committer}),
      status_(status),
      was_running_(was_running),
      unread_(std::in_place, context.store, id_) {}

std::shared_ptr<Job> Job::Start(const v1::Job& status, std::shared_ptr<const core::Problem> problem,
                                const JobContext& context, bool was_running) {
  std::shared_ptr<Job> job(new Job(status, std::move(problem), context, was_running));
  job->Wake();
  return job;
}

void Job::Abandon(const absl::Status& reason) {
  StopTurns(reason);
  feed_.Fail(reason);
  dispatcher_.Close(reason);
}

Job::Turn Job::TakeTurn() {
  const absl::StatusOr<bool> has_more = Advance();
  if (absl::IsDataLoss(has_more.status()) && !is_live_) {
    // It can never be restored, so nobody should be left waiting for that.
    Abandon(has_more.status());
  } else if (!has_more.ok()) {
    if (unread_) ServeOrders(has_more.status());
    if (!has_ended()) status_.set_detail(MessageOf(has_more.status()));
  }
  if (!has_ended()) feed_.SetStatus(status_);
  return {has_more.status(), has_more.value_or(false), !has_ended() || !has_more.ok()};
}

absl::StatusOr<bool> Job::Advance() {
  // An ended formula job shows the front that it saved, since its record may be huge.
  if (unread_ && (status_.black_box() || !has_ended())) return Load();
  if (!is_open_) RETURN_IF_ERROR(Open());
  ServeOrders();
  standing_.Estimate();
  if (unread_) return !has_ended();
  if (ending_) RETURN_IF_ERROR(End());
  if (!has_ended()) return Search();
  if (status_.black_box()) RETURN_IF_ERROR(CountLateResults());
  return false;
}

absl::StatusOr<bool> Job::Load() {
  for (const absl::Time deadline = absl::Now() + kTurnLength; absl::Now() < deadline;) {
    ASSIGN_OR_RETURN(const absl::Span<Fact> facts, unread_->Peek());
    if (facts.empty()) {
      RETURN_IF_ERROR(is_open_ ? absl::OkStatus() : Open());
      standing_.Publish();
      unread_.reset();
      break;
    }
    for (const Fact& fact : facts) {
      recap_.Note(fact);
      if (!status_.black_box() && fact.kind == Fact::Kind::kResult) standing_.Add(fact);
    }
    if (status_.black_box()) dispatcher_.Restore(facts);
    unread_->Take(facts.size());
  }
  return true;
}

absl::Status Job::Open() {
  ASSIGN_OR_RETURN(std::vector<StoredLease> leases, context_.store.ReadLeases(id_));
  ASSIGN_OR_RETURN(std::vector<Fact> outcome, context_.store.ReadOutcome(id_));
  std::vector<Solution> saved_front;
  std::vector<Solution> least_violating;
  for (Fact& fact : outcome) {
    if (fact.evaluation.number == 0) screened_.push_back(fact.evaluation);
    const bool is_feasible = fact.evaluation.status == core::EvaluationStatus::kOk;
    (is_feasible ? saved_front : least_violating)
        .push_back(std::make_shared<const Fact>(std::move(fact)));
  }
  feed_.SetLeastViolating(std::move(least_violating));
  const double grace = was_running_ ? context_.options.restart_grace_seconds : 0;
  dispatcher_.Open(std::static_pointer_cast<Job>(shared_from_this()), status_, std::move(leases),
                   absl::Seconds(grace));
  if (!status_.black_box() && has_ended()) {
    feed_.Publish({.entered = std::move(saved_front)});
  } else {
    standing_.Estimate();
    standing_.Publish();
  }
  is_open_ = true;
  return absl::OkStatus();
}

absl::StatusOr<bool> Job::Search() {
  if (!runner_) {
    UpdateStatus();
    runner_ = std::make_unique<Runner>(status_, *problem_, context_, standing_, recap_,
                                       dispatcher_.BeginReplay());
    if (!std::exchange(was_running_, false)) runner_->ForgiveFailures();
  }
  RETURN_IF_ERROR(SaveProgress());
  if (is_live_) {
    // In this order, so that the search has the last result of each worker that it proposes for.
    if (runner_->run().is_on_demand()) runner_->Want(dispatcher_.CountWanted());
    runner_->Resolve(dispatcher_.TakeResults());
  }
  ASSIGN_OR_RETURN(const core::Run::State state, runner_->Work(absl::Now() + kTurnLength));
  const bool was_live = is_live_;
  const bool is_live = runner_->phase() == Runner::Phase::kLive;
  if (is_live && status_.black_box()) dispatcher_.Offer(runner_->TakeProposals());
  const bool is_waiting = state != core::Run::State::kWorking;
  if (is_waiting && (!dispatcher_.OnSearchWaiting() || !is_live)) {
    Log(Severity::kInfo, "the search has changed, so it starts afresh from the record",
        {{"job", id_}});
    RETURN_IF_ERROR(Record(StartAfresh));
    return true;
  }
  if (is_live && !was_live) {
    clock_origin_ = absl::Now() - absl::Seconds(status_.progress().elapsed_seconds());
    is_live_ = true;
  }
  if (const absl::Time now = absl::Now(); now - last_tended_ > kTendingPeriod) {
    last_tended_ = now;
    dispatcher_.Tend(now);
  }
  if (!status_.black_box()) standing_.Publish();
  UpdateStatus();
  if (is_live) ending_ = FindEnd(is_waiting && was_live);
  return !is_waiting || !was_live || ending_;
}

std::optional<Ending> Job::FindEnd(bool is_search_waiting) {
  const v1::SearchOptions& search = status_.search();
  if (runner_->run().end_reason() != core::EndReason::kSpaceExhausted && HasMetTargets()) {
    return TargetsMet();
  }
  if (runner_->run().end_reason()) return Ending{ToMessage(*runner_->run().end_reason())};
  if (runner_->is_failing()) return Ending{v1::END_REASON_TOO_MANY_FAILURES};
  // It waits for cells that the budget no longer pays for.
  if (is_search_waiting &&
      std::cmp_greater_equal(runner_->run().counts().evaluations, search.max_evaluations())) {
    return Ending{v1::END_REASON_BUDGET};
  }
  if (search.has_max_seconds() && status_.progress().elapsed_seconds() >= search.max_seconds()) {
    return Ending{v1::END_REASON_TIME};
  }
  if ((runner_->memory_bytes() + dispatcher_.bytes()) >> 20 >= context_.options.max_job_megabytes) {
    return Ending{v1::END_REASON_MEMORY};
  }
  return std::nullopt;
}

// Whatever meets them is on the front, or is beaten by a solution that does.
bool Job::HasMetTargets() const {
  const Targets targets(status_, *problem_);
  return !targets.empty() && std::ranges::any_of(feed_.Solutions(), [&](const Solution& solution) {
    const bool may_be_lucky = solution->uncertainty && solution->uncertainty->measurements() < 2;
    return !may_be_lucky && targets.AreMetBy(solution->evaluation);
  });
}

void Job::UpdateStatus(bool is_final) {
  feed_.CopyCounts(status_);
  v1::Progress& progress = *status_.mutable_progress();
  progress.set_fresh_starts(static_cast<int64_t>(recap_.fresh_starts));
  const core::Run* const run = is_live_ ? &runner_->run() : nullptr;
  hypervolume_gauge_.Update(*problem_, feed_, run ? &run->search() : nullptr, is_final, status_);
  if (has_ended()) return status_.mutable_progress()->set_last_error(dispatcher_.last_error());
  status_.set_detail(run ? "" : "its search is catching up with the record");
  Dispatcher::Slots slots;
  if (status_.black_box()) slots = dispatcher_.Describe(run && run->is_window_full(), status_);
  if (run == nullptr) return;
  progress.set_elapsed_seconds(absl::ToDoubleSeconds(absl::Now() - *clock_origin_));
  if (!status_.black_box()) return;
  worker_use_meter_.Update(slots, status_);
  // A search that starts afresh has forgotten these, and meets some of them again.
  progress.set_screened(std::max<int64_t>(progress.screened(), run->counts().screened));
  progress.set_undefined(std::max<int64_t>(progress.undefined(), run->counts().undefined));
}

void Job::Show(v1::Job status) {
  status_ = std::move(status);
  saved_workers_ = 0;
  feed_.SetStatus(status_);
  dispatcher_.SetStatus(status_);
}

absl::Status Job::SaveProgress() {
  const bool has_results = !runner_->unsaved().empty();
  // After a restart, too high a count costs a wait, and too low a one costs evaluations.
  const int workers = dispatcher_.CountWorkersToAwait();
  if (workers <= saved_workers_ &&
      absl::Now() - last_saved_ < (has_results ? kFormulaSavePeriod : kClockSavePeriod)) {
    return absl::OkStatus();
  }
  Change change{.job_id = id_, .status = status_};
  change.status->mutable_progress()->set_workers(workers);
  // A formula job waits for the store. A black-box job's clock is not worth waiting for.
  if (has_results) {
    RETURN_IF_ERROR(Save(std::move(change)));
  } else {
    context_.committer.Submit(std::move(change));
  }
  saved_workers_ = workers;
  last_saved_ = absl::Now();
  return absl::OkStatus();
}

absl::Status Job::Save(Change change) {
  change.job_id = id_;
  if (runner_) change.facts = std::exchange(runner_->unsaved(), {});
  auto [status, returned] = context_.committer.Submit(std::move(change)).get();
  if (status.ok()) returned.facts.clear();  // Its room is used again.
  if (runner_) runner_->unsaved() = std::move(returned.facts);
  return status;
}

absl::Status Job::Record(const Dispatcher::Decide& decide, std::optional<v1::Job> status) {
  if (runner_ && !runner_->unsaved().empty()) RETURN_IF_ERROR(Save({}));
  ASSIGN_OR_RETURN(const std::vector<Fact> facts, dispatcher_.Record(decide, std::move(status)));
  if (unread_) return absl::OkStatus();  // It will come upon them.
  for (const Fact& fact : facts) {
    recap_.Note(fact);
    if (fact.kind == Fact::Kind::kAmendment) has_unsaved_amendments_ = true;
    if (fact.kind == Fact::Kind::kFreshStart) RetireRunner();
  }
  return absl::OkStatus();
}

// Its results must have been saved, and its proposals recorded, since the next one reads them.
void Job::RetireRunner() {
  if (!runner_) return;
  if (is_live_) screened_ = runner_->Conclude();
  standing_.Publish();
  is_live_ = false;
  runner_.reset();
}

absl::Status Job::End() {
  if (is_live_) {
    runner_->Resolve(dispatcher_.TakeResults());
    screened_ = runner_->Conclude();
  }
  standing_.Estimate();
  standing_.Publish();
  UpdateStatus(/*is_final=*/true);
  v1::Job ended = status_;
  MarkEnded(*ending_, ended);
  AddAdvice(ended);
  RETURN_IF_ERROR(SaveEnded(std::move(ended)));
  Log(Severity::kInfo, "job ended",
      {{"job", id_},
       {"reason", status_.detail()},
       {"evaluations", std::to_string(status_.progress().evaluations())}});
  ending_.reset();
  RetireRunner();
  return absl::OkStatus();
}

absl::Status Job::SaveEnded(v1::Job ended) {
  std::vector<Solution> least_violating = standing_.LeastViolating(screened_);
  std::vector<Fact> outcome;
  outcome.reserve(least_violating.size());
  for (const Solution& cell : least_violating) outcome.push_back(*cell);
  if (!ended.black_box()) {
    for (const Solution& solution : feed_.Solutions()) outcome.push_back(*solution);
  }
  RETURN_IF_ERROR(Save({.status = ended, .outcome = std::move(outcome)}));
  has_unsaved_amendments_ = false;
  feed_.SetLeastViolating(std::move(least_violating));
  Show(std::move(ended));
  return absl::OkStatus();
}

// The record already has them. This is for the list of jobs, and for the hypervolume.
absl::Status Job::CountLateResults() {
  const v1::Job saved = status_;
  feed_.CopyCounts(status_);
  if (RowsIn(status_.progress()) == RowsIn(saved.progress()) &&
      status_.progress().withdrawn() == saved.progress().withdrawn() && !has_unsaved_amendments_) {
    return absl::OkStatus();
  }
  standing_.Estimate();
  UpdateStatus(/*is_final=*/true);
  v1::Job revised = std::exchange(status_, saved);
  ReviseEnding(saved.progress(), HasMetTargets(), revised);
  return SaveEnded(std::move(revised));
}

}  // namespace physarum::server
