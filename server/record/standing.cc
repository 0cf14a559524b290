#include "server/record/standing.h"

#include <utility>

#include "server/record/noisy_front.h"

namespace physarum::server {

Standing::Standing(const core::Problem& problem, bool is_noisy, FrontFeed& feed)
    : problem_(problem),
      feed_(feed),
      front_(problem.space().objective_count),
      is_whole_(!is_noisy) {
  if (is_noisy) estimator_.emplace(problem);
}

void Standing::Add(const Fact& result) {
  const std::lock_guard lock(mutex_);
  CountOne(result.evaluation);
  if (estimator_) {
    measurements_[result.evaluation.number] = std::make_shared<const Fact>(result);
    has_new_measurements_ = true;
  } else if (Enter(result.evaluation)) {
    Replace(displaced_, result);
  }
}

void Standing::Count(absl::Span<const core::Evaluation> results) {
  const std::lock_guard lock(mutex_);
  for (const core::Evaluation& result : results) CountOne(result);
}

void Standing::Admit(const core::Evaluation& solution,
                     absl::Span<const core::Archive::Id> displaced) {
  const std::lock_guard lock(mutex_);
  Replace(displaced, {.evaluation = solution});
}

void Standing::CountOne(const core::Evaluation& result) {
  const bool has_failed = result.status == core::EvaluationStatus::kFailed;
  const bool is_infeasible = result.status == core::EvaluationStatus::kInfeasible;
  ++(result.imported ? tally_.imported : tally_.evaluations);
  if (has_failed) ++(result.imported ? tally_.imported_failed : tally_.failed);
  if (is_infeasible && !result.imported) ++tally_.infeasible;
  if (result.status == core::EvaluationStatus::kOk) has_seen_a_feasible_result_ = true;
  if (estimator_ || !has_seen_a_feasible_result_)
    least_violating_.Consider(result, ViolationOf(result));
}

double Standing::ViolationOf(const core::Evaluation& result) {
  problem_.ToOutcome(result, outcome_);
  return core::Violation(outcome_.excesses);
}

bool Standing::Enter(const core::Evaluation& result) {
  problem_.ToOutcome(result, outcome_);
  displaced_.clear();
  return outcome_.feasible && front_.Add(result.number, outcome_.objectives, &displaced_);
}

void Standing::Replace(absl::Span<const core::Archive::Id> displaced, Fact solution) {
  for (const uint64_t loser : displaced) {
    if (newly_entered_.erase(loser) == 0) newly_left_.push_back(loser);
  }
  const uint64_t number = solution.evaluation.number;
  newly_entered_[number] = std::make_shared<const Fact>(std::move(solution));
}

void Standing::Rebuild(const Ledger& ledger, const std::set<uint64_t>& amended,
                       const Fetch& fetch) {
  const std::lock_guard lock(mutex_);
  std::map<uint64_t, Solution> known = std::exchange(newly_entered_, {});
  for (Solution& shown : feed_.Solutions()) known[shown->evaluation.number] = std::move(shown);
  tally_ = {};
  front_ = core::Archive(problem_.space().objective_count);
  least_violating_ = {};
  has_seen_a_feasible_result_ = false;
  newly_left_.clear();
  is_whole_ = !estimator_;
  for (uint64_t number = 1; number < ledger.end_number(); ++number) {
    if (ledger.state(number) == Ledger::State::kWithdrawn) ++tally_.withdrawn;
    if (ledger.state(number) != Ledger::State::kStanding) continue;
    const core::Evaluation result = ledger.evaluation(number);
    CountOne(result);
    if (!estimator_) Enter(result);
  }
  const auto read = [&](uint64_t number) {
    // A store that cannot be read costs a result its details, and not its place.
    return std::make_shared<const Fact>(fetch(number).value_or(
        Fact{.evaluation = ledger.evaluation(number), .key = ledger.key(number)}));
  };
  for (const uint64_t number : front_.Members()) {
    const bool is_known = known.contains(number) && !amended.contains(number);
    newly_entered_[number] = is_known ? known[number] : read(number);
  }
  if (!estimator_) return;
  for (const uint64_t number : amended) {
    measurements_.erase(number);
    if (ledger.state(number) == Ledger::State::kStanding) measurements_[number] = read(number);
  }
  has_new_measurements_ = true;
}

void Standing::Estimate() {
  std::unique_lock lock(mutex_);
  if (!std::exchange(has_new_measurements_, false)) return;
  const std::map<uint64_t, Solution> measurements = measurements_;
  lock.unlock();
  FrontChange change{.entered = EstimateFront(problem_, measurements, *estimator_),
                     .is_whole = true};
  lock.lock();
  change.tally = tally_;
  feed_.Publish(change);
}

void Standing::Publish() {
  const std::lock_guard lock(mutex_);
  FrontChange change{.left = std::exchange(newly_left_, {}),
                     .is_whole = std::exchange(is_whole_, false),
                     .tally = tally_};
  for (auto& [number, solution] : newly_entered_) change.entered.push_back(std::move(solution));
  newly_entered_.clear();
  feed_.Publish(change);
}

std::vector<Solution> Standing::LeastViolating(absl::Span<const core::Evaluation> others) {
  const std::lock_guard lock(mutex_);
  if (!feed_.Solutions(0, 1).empty()) return {};
  core::LeastViolating nearest = least_violating_;
  for (const core::Evaluation& other : others) nearest.Consider(other, ViolationOf(other));
  std::vector<Solution> cells;
  for (const core::Evaluation& cell : nearest.cells()) {
    cells.push_back(std::make_shared<const Fact>(Fact{.evaluation = cell}));
  }
  return cells;
}

}  // namespace physarum::server
