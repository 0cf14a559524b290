#include "server/jobs/runner.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/time/clock.h"
#include "common/status.h"
#include "server/log.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

// Before any success, a run of failures most likely means that the evaluator is broken.
constexpr int kFailuresBeforeAnySuccess = 16;
constexpr int kFailuresAfterASuccess = 100;

}  // namespace

Runner::Runner(const v1::Job& job, const core::Problem& problem, const JobContext& context,
               bool was_running)
    : job_id_(job.id()),
      search_(job.search()),
      problem_(problem),
      was_running_(was_running),
      store_(context.store) {
  if (!problem.is_black_box()) formulas_.emplace(problem, context.scheduler);
  StartOver(Phase::kImporting);
}

void Runner::StartOver(Phase phase) {
  phase_ = phase;
  run_.emplace(problem_, ToRunOptions(search_), static_cast<core::Run::Listener&>(*this));
  stored_ = {};
  restored_keys_.clear();
  open_.clear();
  front_.clear();
  newly_entered_.clear();
}

absl::StatusOr<core::Run::State> Runner::Work(absl::Time deadline) {
  using enum core::Run::State;
  if (!leases_) {
    ASSIGN_OR_RETURN(leases_, store_.ReadLeases(job_id_));
  }
  do {
    if (phase_ == Phase::kImporting || phase_ == Phase::kAdopting) {
      RETURN_IF_ERROR(phase_ == Phase::kImporting ? ImportOne() : AdoptOne());
      continue;
    }
    if (phase_ == Phase::kLive && is_failing()) return kEnded;
    const core::Run::State state = run_->Step();
    if (state == kWorking) continue;
    if (phase_ == Phase::kReplaying) {
      RETURN_IF_ERROR(ReplayOne());
    } else if (state == kWaiting && formulas_) {
      EvaluateFormulas();
    } else {
      return state;
    }
  } while (absl::Now() < deadline);
  // Filling the window can take long, and meanwhile the job should be seen and held to its limits.
  if (phase_ == Phase::kReplaying && (!was_running_ || formulas_) && AreLeasesOpen()) {
    RETURN_IF_ERROR(ReadAhead());
    if (stored_.items.empty()) GoLive();
  }
  return kWorking;
}

void Runner::GoLive() {
  phase_ = Phase::kLive;
  if (!was_running_) run_->ForgiveFailures();  // Or a resumed job would end again at once.
}

absl::Status Runner::ReadAhead() {
  if (!stored_.items.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(Page<core::Evaluation> page,
                   store_.ReadEvaluations(job_id_, Store::Order::kCommitted, stored_.next,
                                          std::numeric_limits<size_t>::max()));
  if (page.items.empty()) return absl::OkStatus();
  stored_ = std::move(page);
  std::ranges::reverse(stored_.items);
  return absl::OkStatus();
}

absl::StatusOr<std::optional<core::Evaluation>> Runner::NextStored() {
  RETURN_IF_ERROR(ReadAhead());
  if (stored_.items.empty()) return std::nullopt;
  core::Evaluation evaluation = std::move(stored_.items.back());
  stored_.items.pop_back();
  if (!formulas_) restored_keys_.push_back(KeyOf(evaluation.cell));
  return evaluation;
}

// Imported results were committed with the job, and so before any other.
absl::Status Runner::ImportOne() {
  RETURN_IF_ERROR(ReadAhead());
  if (!stored_.items.empty() && stored_.items.back().imported) return AdoptOne();
  RETURN_IF_ERROR(EnqueueFirstCells());
  phase_ = Phase::kReplaying;
  return absl::OkStatus();
}

absl::Status Runner::EnqueueFirstCells() {
  ASSIGN_OR_RETURN(std::vector<core::Cell> cells, store_.ReadFirstCells(job_id_));
  for (core::Cell& cell : cells) run_->Enqueue(std::move(cell));
  return absl::OkStatus();
}

absl::Status Runner::ReplayOne() {
  ASSIGN_OR_RETURN(std::optional<core::Evaluation> stored, NextStored());
  const uint64_t number = stored ? stored->number : 0;
  if (!stored && AreLeasesOpen()) {
    GoLive();
  } else if (stored && run_->Resolve(*std::move(stored))) {
    open_.erase(std::ranges::lower_bound(open_, number, {}, &core::Evaluation::number));
  } else {
    Log(Severity::kInfo, "the search has changed, so stored results become its warm start",
        {{"job", job_id_}});
    StartOver(Phase::kAdopting);
  }
  return absl::OkStatus();
}

bool Runner::AreLeasesOpen() const {
  return std::ranges::all_of(*leases_, [this](const StoredLease& lease) {
    return run_->search().memory().Contains(lease.cell);
  });
}

absl::Status Runner::AdoptOne() {
  ASSIGN_OR_RETURN(const std::optional<core::Evaluation> stored, NextStored());
  if (stored) {
    run_->Adopt(*stored);
    return absl::OkStatus();
  }
  for (const StoredLease& lease : *leases_) run_->Enqueue(lease.cell);
  RETURN_IF_ERROR(EnqueueFirstCells());
  while (run_->has_queued_cells() && run_->Step() == core::Run::State::kWorking) {
  }
  GoLive();
  return absl::OkStatus();
}

void Runner::EvaluateFormulas() {
  const size_t count = std::min(open_.size(), formulas_->batch_size());
  std::move(open_.begin(), open_.begin() + count, std::back_inserter(unsaved_));
  open_.erase(open_.begin(), open_.begin() + count);
  const absl::Span<core::Evaluation> batch = absl::MakeSpan(unsaved_).last(count);
  formulas_->Evaluate(batch);
  for (const core::Evaluation& evaluation : batch) run_->Resolve(evaluation);
}

std::vector<core::Evaluation> Runner::TakeCandidates() {
  std::vector<core::Evaluation> candidates(std::move_iterator(open_.begin()),
                                           std::move_iterator(open_.end()));
  open_.clear();
  return candidates;
}

bool Runner::is_failing() const {
  const int usual = run_->has_succeeded() ? kFailuresAfterASuccess : kFailuresBeforeAnySuccess;
  const int limit =
      search_.has_max_consecutive_failures() ? search_.max_consecutive_failures() : usual;
  return std::cmp_greater_equal(run_->failure_streak(), limit);
}

void Runner::OnEnteredFront(core::CellId id, const core::Evaluation& evaluation,
                            absl::Span<const core::CellId> displaced) {
  ++front_version_;
  for (const core::CellId loser : displaced) {
    const uint64_t number = front_.extract(loser).mapped()->number;
    if (newly_entered_.erase(loser) == 0) newly_left_.push_back(number);
  }
  newly_entered_[id] = front_[id] = std::make_shared<const core::Evaluation>(evaluation);
}

FrontChange Runner::TakeFrontChange() {
  FrontChange change{.left = std::exchange(newly_left_, {})};
  for (auto& [id, solution] : newly_entered_) change.entered.push_back(std::move(solution));
  newly_entered_.clear();
  return change;
}

size_t Runner::memory_bytes() const {
  constexpr size_t kBytesAroundASolution = 400;
  const size_t numbers = problem_.variables().size() + problem_.outputs().size();
  const size_t whole_evaluations = front_.size() + open_.size() + run_->open_count();
  size_t data_numbers = 0;
  for (const auto& [name, table] : problem_.tables()) data_numbers += table.numbers.size();
  // Spatial memory counts twice: it grows by doubling, and algorithms keep indices over it.
  return 2 * run_->search().memory().bytes() + data_numbers * sizeof(core::Data) +
         whole_evaluations * (numbers * sizeof(double) + kBytesAroundASolution);
}

std::vector<core::Evaluation> Runner::Conclude() {
  run_->Flush();
  if (front_.empty()) return run_->least_violating().cells();
  std::vector<core::Evaluation> front;
  front.reserve(front_.size());
  for (const core::CellId id : run_->search().front().Members()) front.push_back(*front_[id]);
  return front;
}

}  // namespace physarum::server
