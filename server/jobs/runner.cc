#include "server/jobs/runner.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "common/status.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

// Before any success, a run of failures most likely means that the evaluator is broken.
constexpr int kFailuresBeforeAnySuccess = 16;
constexpr int kFailuresAfterASuccess = 100;

// A budget that was lowered must still let the search repeat all that the record holds.
core::RunOptions OptionsToReplay(const v1::Job& job, const core::Problem& problem,
                                 const Recap& recap, const Dispatcher::Backlog& backlog) {
  core::RunOptions options = ToRunOptions(job.search());
  options.search.as_release_1 = job.search_revision() == 0 && recap.fresh_starts == 0;
  options.thresholds = ThresholdsOf(job, problem);
  options.max_evaluations = std::max({options.max_evaluations, backlog.paid_or_open,
                                      static_cast<uint64_t>(job.progress().evaluations())});
  return options;
}

}  // namespace

void Recap::Note(const Fact& fact) {
  if (fact.kind == Fact::Kind::kFreshStart) ++fresh_starts;
  if (fact.kind == Fact::Kind::kAmendment) amended[fact.evaluation.number] = fact;
}

Runner::Runner(const v1::Job& job, const core::Problem& problem, const JobContext& context,
               Standing& standing, Recap recap, Dispatcher::Backlog backlog)
    : job_id_(job.id()),
      search_(job.search()),
      targets_(job, problem),
      problem_(problem),
      store_(context.store),
      standing_(standing),
      recap_(std::move(recap)),
      run_(problem, OptionsToReplay(job, problem, recap_, backlog), *this),
      record_(context.store, job.id()),
      results_to_skip_(-static_cast<int64_t>(backlog.results)) {
  if (!problem.is_black_box()) formulas_.emplace(problem, context.scheduler);
}

absl::StatusOr<core::Run::State> Runner::Work(absl::Time deadline) {
  using enum core::Run::State;
  do {
    if (phase_ == Phase::kDiverged) return kWaiting;
    if (phase_ == Phase::kAdopting) {
      RETURN_IF_ERROR(AdoptOne());
      continue;
    }
    if (phase_ == Phase::kLive && (is_failing() || has_met_targets_)) return kEnded;
    const core::Run::State state = run_.Step();
    if (state == kWorking) continue;
    if (phase_ == Phase::kReplaying) {
      RETURN_IF_ERROR(ReplayOne(/*is_waiting=*/true));
    } else if (state == kWaiting && formulas_) {
      EvaluateFormulas();
    } else {
      return state;
    }
  } while (absl::Now() < deadline);
  // Filling the window can take long, and meanwhile the job should be seen and held to its limits.
  if (phase_ == Phase::kReplaying) RETURN_IF_ERROR(ReplayOne(/*is_waiting=*/false));
  return kWorking;
}

void Runner::Track(const Fact& fact) {
  const core::Evaluation& evaluation = fact.evaluation;
  if (fact.kind == Fact::Kind::kProposal || fact.kind == Fact::Kind::kQueued) {
    recorded_open_[evaluation.number] = evaluation.cell;
  } else if (fact.kind == Fact::Kind::kResult) {
    recorded_open_.erase(evaluation.number);
    last_stored_number_ = std::max(last_stored_number_, evaluation.number);
    ++results_to_skip_;
  } else if (fact.kind == Fact::Kind::kFreshStart) {
    --recap_.fresh_starts;
  }
}

// A warm start was committed with the job, and so needs no fresh start after it.
absl::Status Runner::AdoptOne() {
  ASSIGN_OR_RETURN(const absl::Span<Fact> facts, record_.Peek());
  if (facts.empty() || (recap_.fresh_starts == 0 && !facts[0].evaluation.imported)) {
    return BeginReplay();
  }
  const Fact& fact = facts[0];
  record_.Take(1);
  Track(fact);
  if (fact.kind != Fact::Kind::kResult) return absl::OkStatus();
  const auto amended = recap_.amended.find(fact.evaluation.number);
  const Fact& result = amended == recap_.amended.end() ? fact : amended->second;
  if (!result.withdrawn) run_.Adopt(result.evaluation, ErrorsOf(result));
  return absl::OkStatus();
}

absl::Status Runner::BeginReplay() {
  ASSIGN_OR_RETURN(std::vector<core::Cell> first_cells, store_.ReadFirstCells(job_id_));
  for (const auto& [number, cell] : std::exchange(recorded_open_, {})) run_.Reopen(cell);
  open_.clear();
  results_heard_.clear();
  for (core::Cell& cell : first_cells) run_.Enqueue(std::move(cell));
  phase_ = Phase::kReplaying;
  return absl::OkStatus();
}

// The search is given a result only when it `is_waiting`, by when it must have asked for that cell.
absl::Status Runner::ReplayOne(bool is_waiting) {
  ASSIGN_OR_RETURN(const absl::Span<Fact> facts, record_.Peek());
  if (facts.empty() && unheard_.empty()) {
    if (ClaimRecordedCandidates()) {
      phase_ = Phase::kLive;
      if (forgives_failures_) run_.ForgiveFailures();
    } else if (is_waiting) {
      phase_ = Phase::kDiverged;
    }
    return absl::OkStatus();
  }
  if (!is_waiting) return absl::OkStatus();
  if (facts.empty()) {
    HearReplayed(UINT64_MAX);
    return absl::OkStatus();
  }
  Fact& fact = facts[0];
  record_.Take(1);
  // A proposal can be recorded twice.
  if (fact.kind == Fact::Kind::kProposal && !recorded_open_.contains(fact.evaluation.number)) {
    HearReplayed(fact.results_heard);
    run_.Want(1);
  }
  Track(fact);
  if (fact.kind != Fact::Kind::kResult) return absl::OkStatus();
  if (run_.is_on_demand()) {
    unheard_.push_back(std::move(fact));
  } else if (!ResolveOne(std::move(fact))) {
    phase_ = Phase::kDiverged;
  }
  return absl::OkStatus();
}

void Runner::HearReplayed(uint64_t until) {
  for (uint64_t heard = run_.results_heard(); heard < until && !unheard_.empty(); ++heard) {
    if (!ResolveOne(std::move(unheard_.front()))) phase_ = Phase::kDiverged;
    unheard_.pop_front();
  }
}

// Returns whether the search has them all open. They are then not offered a second time.
bool Runner::ClaimRecordedCandidates() {
  for (const auto& [number, cell] : recorded_open_) {
    if (!awaited_.contains(KeyOf(cell))) return false;
  }
  for (const auto& [number, cell] : std::exchange(recorded_open_, {})) {
    Forget(awaited_[KeyOf(cell)]);
  }
  return true;
}

void Runner::Forget(uint64_t run_number) {
  const auto place = std::ranges::lower_bound(open_, run_number, {}, &core::Evaluation::number);
  if (place != open_.end() && place->number == run_number) open_.erase(place);
  results_heard_.erase(run_number);
}

void Runner::OnOpened(const core::Evaluation& candidate) {
  open_.push_back(candidate);
  if (!formulas_) awaited_[KeyOf(candidate.cell)] = candidate.number;
  if (run_.is_on_demand()) results_heard_[candidate.number] = run_.results_heard();
}

std::vector<double> Runner::ErrorsOf(const Fact& result) const {
  return search_.noisy() ? StandardErrorsOf(problem_, result) : std::vector<double>();
}

bool Runner::ResolveOne(Fact result) {
  core::Evaluation& evaluation = result.evaluation;
  if (!formulas_) {
    const auto awaited = awaited_.extract(KeyOf(evaluation.cell));
    if (!awaited) return false;
    evaluation.number = awaited.mapped();
  }
  Forget(evaluation.number);
  std::vector<double> errors = ErrorsOf(result);
  return run_.Resolve(std::move(evaluation), std::move(errors));
}

void Runner::Resolve(std::vector<Fact> results) {
  for (Fact& result : results) {
    if (results_to_skip_ > 0) {
      --results_to_skip_;
    } else if (!ResolveOne(std::move(result))) {
      phase_ = Phase::kDiverged;
    }
  }
}

void Runner::EvaluateFormulas() {
  const auto end = open_.begin() + std::min(open_.size(), formulas_->batch_size());
  batch_.assign(std::move_iterator(open_.begin()), std::move_iterator(end));
  open_.erase(open_.begin(), end);
  formulas_->Evaluate(absl::MakeSpan(batch_));
  standing_.Count(batch_);
  for (core::Evaluation& evaluation : batch_) {
    run_.Resolve(evaluation);
    unsaved_.push_back({.evaluation = std::move(evaluation)});
  }
}

void Runner::OnEnteredFront(core::CellId id, const core::Evaluation& evaluation,
                            absl::Span<const core::CellId> displaced) {
  if (!formulas_) return;
  has_met_targets_ = has_met_targets_ || targets_.AreMetBy(evaluation);
  std::vector<core::Archive::Id> losers;
  for (const core::CellId loser : displaced)
    losers.push_back(front_numbers_.extract(loser).mapped());
  front_numbers_[id] = evaluation.number;
  // The standing has the stored results already, and the search hears them all before any other.
  if (phase_ == Phase::kLive && evaluation.number > last_stored_number_) {
    standing_.Admit(evaluation, losers);
  }
}

std::vector<Fact> Runner::TakeProposals() {
  std::vector<Fact> proposals;
  proposals.reserve(open_.size());
  for (core::Evaluation& candidate : open_) {
    const auto heard = results_heard_.extract(candidate.number);
    proposals.push_back({.kind = Fact::Kind::kProposal,
                         .evaluation = std::move(candidate),
                         .results_heard = heard ? heard.mapped() : 0});
  }
  open_.clear();
  return proposals;
}

bool Runner::is_failing() const {
  const int usual = run_.has_succeeded() ? kFailuresAfterASuccess : kFailuresBeforeAnySuccess;
  const int limit =
      search_.has_max_consecutive_failures() ? search_.max_consecutive_failures() : usual;
  return std::cmp_greater_equal(run_.failure_streak(), limit);
}

size_t Runner::memory_bytes() const {
  constexpr size_t kBytesAroundASolution = 400;
  const size_t numbers = problem_.variables().size() + problem_.outputs().size();
  const size_t whole_evaluations = run_.search().front().size() + open_.size() + run_.open_count();
  size_t data_numbers = 0;
  for (const auto& [name, table] : problem_.tables()) data_numbers += table.numbers.size();
  // Spatial memory counts twice: it grows by doubling, and algorithms keep indices over it.
  return 2 * run_.search().memory().bytes() + data_numbers * sizeof(core::Data) +
         whole_evaluations * (numbers * sizeof(double) + kBytesAroundASolution);
}

std::vector<core::Evaluation> Runner::Conclude() {
  run_.Flush();
  std::vector<core::Evaluation> screened = run_.least_violating().cells();
  std::erase_if(screened, [](const core::Evaluation& cell) { return cell.number != 0; });
  return screened;
}

}  // namespace physarum::server
