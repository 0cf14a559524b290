#include "server/jobs/job.h"

#include <chrono>
#include <utility>

#include "common/status.h"
#include "server/jobs/ending.h"
#include "server/log.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

constexpr absl::Duration kTurnLength = absl::Milliseconds(10);
// How often a job with nothing to do looks at its clock and its leases, and retries a failed write.
constexpr absl::Duration kTickPeriod = absl::Milliseconds(200);
// A crash costs a formula job at most this much work.
constexpr absl::Duration kFormulaSavePeriod = absl::Milliseconds(250);
// A crash forgets at most this much of a black-box job's running time.
constexpr absl::Duration kClockSavePeriod = absl::Seconds(10);
constexpr std::chrono::seconds kLongestWaitForATurn(20);
constexpr absl::Duration kShortReplay = absl::Seconds(3);

}  // namespace

Job::Job(const v1::Job& status, std::shared_ptr<const core::Problem> problem,
         const JobContext& context)
    : tenant_(status.tenant()),
      problem_(std::move(problem)),
      context_(context),
      feed_(status, problem_),
      status_(status) {}

std::shared_ptr<Job> Job::Create(const v1::Job& status,
                                 std::shared_ptr<const core::Problem> problem,
                                 const JobContext& context) {
  std::shared_ptr<Job> job(new Job(status, std::move(problem), context));
  job->dispatcher_ = std::make_shared<Dispatcher>(status, job->problem_, context.committer,
                                                  [weak = std::weak_ptr(job)] {
                                                    if (const auto self = weak.lock()) self->Wake();
                                                  });
  return job;
}

std::shared_ptr<Job> Job::Start(const v1::Job& status, std::shared_ptr<const core::Problem> problem,
                                const JobContext& context, bool was_running) {
  std::shared_ptr<Job> job = Create(status, std::move(problem), context);
  job->was_running_ = was_running;
  job->Tick();
  return job;
}

std::shared_ptr<Job> Job::Ended(const v1::Job& status, std::shared_ptr<const core::Problem> problem,
                                const JobContext& context, std::vector<core::Evaluation> outcome) {
  std::shared_ptr<Job> job = Create(status, std::move(problem), context);
  job->running_ = false;
  job->feed_.End(std::move(outcome), status);
  job->dispatcher_->Close(status);
  return job;
}

bool Job::is_running() {
  const std::lock_guard lock(mutex_);
  return running_;
}

absl::StatusOr<Dispatcher*> Job::dispatcher() const {
  if (problem_->is_black_box()) return dispatcher_.get();
  return absl::FailedPreconditionError(
      "every output of this job has a formula: it needs no worker");
}

void Job::AwaitTurn() {
  std::unique_lock lock(mutex_);
  const uint64_t request = ++requests_;
  lock.unlock();
  Wake();
  lock.lock();
  turn_taken_.wait_for(lock, kLongestWaitForATurn,
                       [&] { return !running_ || requests_served_ >= request; });
}

void Job::AwaitRestored() {
  std::unique_lock lock(mutex_);
  turn_taken_.wait_for(lock, absl::ToChronoSeconds(kShortReplay),
                       [this] { return !running_ || restored_; });
}

absl::Status Job::Cancel() {
  std::unique_lock lock(mutex_);
  cancelled_ = true;
  lock.unlock();
  AwaitTurn();
  lock.lock();
  if (!running_ || !trouble_.ok()) return trouble_;
  return absl::UnavailableError("the job will end once it has been restored");
}

void Job::Abandon(const absl::Status& reason) {
  {
    const std::lock_guard lock(mutex_);
    running_ = false;
    trouble_ = reason;
    turn_taken_.notify_all();
  }
  feed_.Fail(reason);
  dispatcher_->Close(reason);
}

void Job::Wake() {
  const std::lock_guard lock(mutex_);
  woken_ = true;
  if (!running_ || std::exchange(turn_is_due_, true)) return;
  context_.scheduler.Post([self = shared_from_this()] { self->TakeTurn(); });
}

void Job::Tick() {
  if (!is_running()) return;
  Wake();
  context_.scheduler.After(kTickPeriod, [self = shared_from_this()] { self->Tick(); });
}

void Job::TakeTurn() {
  std::unique_lock lock(mutex_);
  if (!running_) return;
  woken_ = false;
  const bool cancelled = cancelled_;
  const uint64_t requests = requests_;
  lock.unlock();

  has_offered_ = false;
  const absl::StatusOr<bool> has_more = Advance(cancelled);
  if (clock_origin_ && !has_ended_) {
    if (!has_more.ok()) status_.set_detail(MessageOf(has_more.status()));
    feed_.Publish(runner_->TakeFrontChange(), status_);
  } else if (absl::IsDataLoss(has_more.status())) {
    // It can never be restored, so nobody should be left waiting for that.
    feed_.Fail(has_more.status());
    dispatcher_->Close(has_more.status());
  }

  lock.lock();
  if (!running_) return;
  running_ = !has_ended_;
  trouble_ = has_more.status();
  const bool is_settled = has_more.ok() ? !*has_more && !end_reason_ : true;
  if (is_settled || has_offered_ || has_ended_) requests_served_ = requests;
  restored_ = clock_origin_.has_value();
  turn_taken_.notify_all();
  turn_is_due_ = woken_ || has_more.value_or(false);
  if (turn_is_due_) context_.scheduler.Post([self = shared_from_this()] { self->TakeTurn(); });
}

absl::StatusOr<bool> Job::Advance(bool cancelled) {
  if (!runner_) runner_ = std::make_unique<Runner>(status_, *problem_, context_, was_running_);
  if (cancelled && absl::Now() - start_time_ > kShortReplay) runner_->SkipReplay();
  if (clock_origin_ && !end_reason_) end_reason_ = FindEnd(cancelled);
  if (end_reason_) {
    RETURN_IF_ERROR(End());
    return false;
  }
  RETURN_IF_ERROR(SaveProgress());
  for (core::Evaluation& result : dispatcher_->TakeResults()) runner_->Resolve(std::move(result));
  ASSIGN_OR_RETURN(const core::Run::State state, runner_->Work(absl::Now() + kTurnLength));
  if (!runner_->is_restored()) return true;
  if (!clock_origin_) Open();
  UpdateStatus();
  if (FindEnd(cancelled)) return true;
  if (status_.black_box()) OfferCandidates();
  return state == core::Run::State::kWorking;
}

void Job::Open() {
  clock_origin_ = absl::Now() - absl::Seconds(status_.progress().elapsed_seconds());
  UpdateStatus();
  if (!status_.black_box()) return;
  v1::Job greeting = status_;
  *greeting.mutable_columns() = ToColumns(*problem_);
  dispatcher_->Open({std::move(greeting), runner_->TakeCandidates(), runner_->TakeRestoredKeys(),
                     runner_->restored_leases(),
                     absl::Seconds(was_running_ ? context_.options.restart_grace_seconds : 0)});
}

void Job::OfferCandidates() {
  std::vector<core::Evaluation> candidates = runner_->TakeCandidates();
  has_offered_ = !candidates.empty();
  if (has_offered_) dispatcher_->Offer(std::move(candidates));
  if (const absl::Time now = absl::Now(); now - last_expiry_check_ > kTickPeriod / 2) {
    last_expiry_check_ = now;
    dispatcher_->ExpireLeases(now);
  }
  dispatcher_->Describe(runner_->run().is_window_full(), status_);
}

std::optional<v1::EndReason> Job::FindEnd(bool cancelled) const {
  if (runner_->run().end_reason()) return ToMessage(*runner_->run().end_reason());
  if (cancelled) return v1::END_REASON_CANCELLED;
  if (runner_->is_failing()) return v1::END_REASON_TOO_MANY_FAILURES;
  if (status_.search().has_max_seconds() &&
      status_.progress().elapsed_seconds() >= status_.search().max_seconds()) {
    return v1::END_REASON_TIME;
  }
  if (runner_->memory_bytes() >> 20 >= context_.options.max_job_megabytes) {
    return v1::END_REASON_MEMORY;
  }
  return std::nullopt;
}

void Job::UpdateStatus() {
  v1::Progress& progress = *status_.mutable_progress();
  SetCounts(runner_->run().counts(), progress);
  progress.set_front_size(static_cast<int64_t>(runner_->run().search().front().size()));
  hypervolume_gauge_.Update(*problem_, *runner_, /*is_final=*/end_reason_.has_value(), status_);
  progress.set_elapsed_seconds(absl::ToDoubleSeconds(absl::Now() - *clock_origin_));
  status_.clear_detail();
}

absl::Status Job::SaveProgress() {
  const bool has_results = !runner_->unsaved().empty();
  if (absl::Now() - last_saved_ < (has_results ? kFormulaSavePeriod : kClockSavePeriod)) {
    return absl::OkStatus();
  }
  // A formula job waits for the store. A black-box job's clock is not worth waiting for.
  if (has_results) {
    RETURN_IF_ERROR(Save({.status = status_}));
  } else {
    context_.committer.Submit({.job_id = status_.id(), .status = status_});
  }
  last_saved_ = absl::Now();
  return absl::OkStatus();
}

absl::Status Job::Save(Change change) {
  change.job_id = status_.id();
  change.evaluations = std::exchange(runner_->unsaved(), {});
  auto [status, returned] = context_.committer.Submit(std::move(change)).get();
  if (!status.ok()) runner_->unsaved() = std::move(returned.evaluations);
  return status;
}

absl::Status Job::End() {
  if (!dispatcher_->Seal()) return absl::OkStatus();  // The last commit will wake the job.
  for (core::Evaluation& result : dispatcher_->TakeResults()) runner_->Resolve(std::move(result));
  std::vector<core::Evaluation> outcome = runner_->Conclude();
  dispatcher_->Describe(/*is_window_full=*/false, status_);
  UpdateStatus();
  v1::Job ended = status_;
  MarkEnded(*end_reason_, ended);
  RETURN_IF_ERROR(Save({.status = ended, .front = outcome}));
  Log(Severity::kInfo, "job ended",
      {{"job", ended.id()},
       {"reason", ended.detail()},
       {"evaluations", std::to_string(ended.progress().evaluations())}});
  has_ended_ = true;
  feed_.End(std::move(outcome), ended);
  dispatcher_->Close(ended);
  runner_.reset();
  return absl::OkStatus();
}

}  // namespace physarum::server
