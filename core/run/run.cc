#include "core/run/run.h"

#include <algorithm>
#include <map>
#include <utility>

#include "core/search/adaptive/tuning.h"
#include "core/search/algorithms.h"

namespace physarum::core {
namespace {

// How many cells in a row the formula constraints may rule out before the run gives up: seconds of
// work. Enumeration gets more, since it is cheap and the only way to be sure.
uint64_t ScreeningPatience(const Problem& problem, const SearchOptions& options) {
  const uint64_t cells = options.algorithm == "exhaustive" ? 5'000'000 : 50'000;
  const SearchSpace& space = problem.space();
  const uint64_t numbers_a_cell = space.grid.size() + space.objective_count + space.excess_count;
  return std::clamp<uint64_t>(cells * 25 / numbers_a_cell, 1000, cells);
}

SearchOptions WithCost(SearchOptions options, bool is_black_box) {
  options.costly_evaluations = is_black_box;
  return options;
}

SearchSpace SpaceOf(const Problem& problem, const RunOptions& options) {
  SearchSpace space = problem.space();
  if (options.thresholds) space.thresholds = *options.thresholds;
  return space;
}

// An algorithm that was asked for by name still chooses every new cell.
NoisyProposer::Role RoleBeside(const SearchOptions& options) {
  using enum NoisyProposer::Role;
  return options.algorithm == kDefaultAlgorithm ? kLeads
         : options.algorithm == "exhaustive"    ? kWaits
                                                : kRepeats;
}

// The other algorithms learn nothing from results, or must run as they were published.
bool GainsFromFreshResults(const SearchOptions& options) {
  return options.algorithm == kDefaultAlgorithm && !options.as_release_1;
}

std::unique_ptr<FormulaConstraints> KnownConstraintsOf(const Problem& problem,
                                                       const SearchOptions& options) {
  if (!problem.has_formula_constraints()) return nullptr;
  return std::make_unique<FormulaConstraints>(problem, TuningFor(options).meter_checks);
}

}  // namespace

Run::Run(const Problem& problem, const RunOptions& options, Listener& listener)
    : problem_(problem),
      options_(options),
      is_black_box_(problem.is_black_box()),
      is_on_demand_(options.unordered && is_black_box_ && GainsFromFreshResults(options.search)),
      screening_patience_(ScreeningPatience(problem, options.search)),
      listener_(listener),
      screen_(is_black_box_ ? std::make_unique<Formulas>(problem) : nullptr),
      known_constraints_(KnownConstraintsOf(problem, options.search)),
      search_(SpaceOf(problem, options), WithCost(options.search, is_black_box_),
              known_constraints_.get()) {
  if (options.stall) stall_watch_.emplace(search_, *options.stall);
  if (options.noisy) {
    noise_ = std::make_unique<NoisyProposer>(problem, SpaceOf(problem, options), search_.memory(),
                                             RoleBeside(options.search), options.search.seed);
  }
}

void Run::Adopt(const Evaluation& evaluation, std::vector<double> standard_errors) {
  last_number_ = std::max(last_number_, evaluation.number);
  const CellId id = search_.Open(evaluation.cell);
  if (id == kNoCell && !noise_) return;
  if (noise_) noise_->estimator().Add(evaluation, std::move(standard_errors));
  if (evaluation.imported) {
    ++counts_.imported;
    if (is_black_box_ && evaluation.status == EvaluationStatus::kFailed) ++counts_.imported_failed;
  } else {
    ++paid_;
    Count(evaluation);
  }
  if (id != kNoCell) Tell(id, evaluation);
}

void Run::Reopen(const Cell& cell) {
  if (const CellId id = search_.Open(cell); id != kNoCell) {
    Offer(id, cell);
  } else if (noise_) {
    Offer(search_.memory().Find(cell), cell, /*is_repeat=*/true);
  }
}

bool Run::ChangeBudget(uint64_t max_evaluations) {
  if (paid_ >= options_.max_evaluations && max_evaluations > paid_) return false;
  options_.max_evaluations = max_evaluations;
  return true;
}

Run::State Run::Step() {
  if (CanAsk() && open_.size() < options_.parallelism && IsTimeToAsk()) {
    is_asking_ = true;
    Ask();
    return State::kWorking;
  }
  is_asking_ = false;
  if (open_.empty()) {
    if (is_on_demand_ && HasMoreToOffer()) return State::kWaiting;
    end_reason_ = search_.visited_every_cell() && !noise_ ? EndReason::kSpaceExhausted
                                                          : stop_.value_or(EndReason::kBudget);
    return State::kEnded;
  }
  if (telling_order_.empty()) return State::kWaiting;
  const auto oldest = open_.find(telling_order_.front());
  if (!oldest->second.result) return State::kWaiting;
  const Evaluation& result = *oldest->second.result;
  const bool failed = is_black_box_ && result.status == EvaluationStatus::kFailed;
  failure_streak_ = failed ? failure_streak_ + 1 : 0;
  has_succeeded_ = has_succeeded_ || !failed;
  Hear(oldest->second);
  open_.erase(oldest);
  telling_order_.pop_front();
  ++results_heard_;
  search_waits_ = false;
  if (stall_watch_ && stall_watch_->CountEvaluation() && CanAsk() && queue_.empty())
    stop_ = EndReason::kStalled;
  return State::kWorking;
}

bool Run::CanAsk() const { return !stop_ && !search_waits_ && paid_ < options_.max_evaluations; }

bool Run::HasMoreToOffer() const { return CanAsk() && (noise_ || !search_.visited_every_cell()); }

// No result is told between the asks for one cell, or a replay could not know when it was.
bool Run::IsTimeToAsk() const {
  return !is_on_demand_ || is_asking_ || (wanted_ > 0 && telling_order_.empty());
}

bool Run::is_window_full() const {
  return HasMoreToOffer() && open_.size() >= options_.parallelism;
}

void Run::Ask() {
  if (!queue_.empty()) {
    if (!search_.memory().Contains(queue_.front())) Reopen(queue_.front());
    queue_.pop_front();
    return;
  }
  if (noise_ && AskForAMeasurement()) return;
  if (known_constraints_) known_constraints_->RenewAllowance();
  std::optional<EndReason>& end = noise_ ? search_end_ : stop_;
  switch (search_.Ask()) {
    case Proposal::kCell:
      Offer(search_.id(), search_.cell());
      break;
    case Proposal::kWait:
      search_waits_ = true;
      break;
    case Proposal::kBusy:
      break;
    case Proposal::kSpaceExhausted:
      end = EndReason::kSpaceExhausted;
      break;
    case Proposal::kMassExhausted:
      end = EndReason::kMassExhausted;
      break;
    case Proposal::kIterationLimit:
      end = EndReason::kIterations;
      break;
  }
}

// Returns false if it is the search's turn.
bool Run::AskForAMeasurement() {
  std::map<uint64_t, CellId> by_number;
  for (const auto& [number, open] : open_) by_number[number] = open.id;
  std::vector<Cell> pending;
  pending.reserve(by_number.size());
  for (const auto& [number, id] : by_number) {
    pending.emplace_back(search_.memory().cell(id).begin(), search_.memory().cell(id).end());
  }
  if (const std::optional<Cell> cell = noise_->Propose(pending, search_end_.has_value())) {
    Reopen(*cell);
    return true;
  }
  if (!search_end_) return false;
  if (open_.empty()) stop_ = search_end_;
  search_waits_ = true;
  return true;
}

void Run::Offer(CellId id, const Cell& cell, bool is_repeat) {
  candidate_.number = 0;
  candidate_.cell = cell;
  if (screen_) screen_->Evaluate(candidate_);
  if (candidate_.status != EvaluationStatus::kOk) {
    if (is_repeat) return;
    ++(candidate_.status == EvaluationStatus::kFailed ? counts_.undefined : counts_.screened);
    Tell(id, candidate_);
    if (++screened_in_a_row_ >= screening_patience_) stop_ = EndReason::kNothingAdmitted;
    return;
  }
  screened_in_a_row_ = 0;
  is_asking_ = false;
  if (wanted_ > 0) --wanted_;
  ++paid_;
  candidate_.number = ++last_number_;
  open_[candidate_.number] = {id, is_repeat};
  if (!options_.unordered) telling_order_.push_back(candidate_.number);
  listener_.OnOpened(candidate_);
}

bool Run::Resolve(Evaluation evaluation, std::vector<double> standard_errors) {
  const auto open = open_.find(evaluation.number);
  if (open == open_.end() || open->second.result ||
      search_.memory().cell(open->second.id) != CellView(evaluation.cell)) {
    return false;
  }
  Count(evaluation);
  if (options_.unordered) telling_order_.push_back(evaluation.number);
  open->second.result = std::move(evaluation);
  open->second.standard_errors = std::move(standard_errors);
  return true;
}

void Run::Flush() {
  for (const uint64_t number : std::exchange(telling_order_, {})) {
    if (OpenCell& open = open_[number]; open.result) Hear(open);
  }
  open_.clear();
}

void Run::Hear(OpenCell& open) {
  if (noise_) noise_->estimator().Add(*open.result, std::move(open.standard_errors));
  if (!open.is_repeat) Tell(open.id, *open.result);
}

void Run::Count(const Evaluation& evaluation) {
  ++counts_.evaluations;
  if (evaluation.status == EvaluationStatus::kInfeasible) ++counts_.infeasible;
  if (evaluation.status == EvaluationStatus::kFailed) {
    ++(is_black_box_ ? counts_.failed : counts_.undefined);
  }
}

void Run::Tell(CellId id, const Evaluation& evaluation) {
  problem_.ToOutcome(evaluation, outcome_);
  if (search_.Tell(id, outcome_)) {
    if (stall_watch_) stall_watch_->OnEnteredFront(id);
    listener_.OnEnteredFront(id, evaluation, search_.displaced());
  }
  if (search_.front().empty()) least_violating_.Consider(evaluation, Violation(outcome_.excesses));
}

}  // namespace physarum::core
