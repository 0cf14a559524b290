#include "core/search/adaptive/constraints/program_search.h"

#include <algorithm>
#include <utility>

#include "core/search/adaptive/constraints/learned_program.h"

namespace physarum::core::adaptive {
namespace {

// A proposal reads each entry of the program so many times, up to about a fifth of a millisecond.
constexpr size_t kReadingsForAProposal = 200;
constexpr size_t kMostEntriesForAProposal = 60'000;
constexpr size_t kFactorForCostlyEvaluations = 20;
constexpr double kFruitlessEvaluationsThatHalveIt = 30'000;

constexpr double kShareOfOtherMoves = 0.125;  // Unless the program is the whole problem.
constexpr double kLeastReliability = 0.1;
constexpr double kFindsRemembered = 10;
constexpr int kMostWaitingFinds = 64;
constexpr double kLeastMargin = 1e-7;  // Rounding must not make a tie look like a gain.

bool Covers(Point a, Point b) { return std::ranges::equal(a, b, std::less_equal<>()); }

}  // namespace

ProgramSearch::ProgramSearch(const Knowledge& knowledge, const SearchOptions& options,
                             Population& population, Variation& variation, Random& random)
    : knowledge_(knowledge),
      program_(options.scent == Scent::kOff ? nullptr : variation.integer_program()),
      are_evaluations_costly_(options.costly_evaluations),
      population_(population),
      variation_(variation),
      random_(random) {
  if (program_ == nullptr) return;
  excesses_.resize(knowledge.known_constraints->excess_count());
  bool has_only_formulas = true;
  for (size_t i = 0; i < excesses_.size(); ++i) {
    has_only_formulas = has_only_formulas && knowledge.known_constraints->has_formula(i);
  }
  if (program_->costs.empty() || !has_only_formulas) {
    model_.emplace(knowledge);
    return;
  }
  walk_.emplace(*program_, knowledge.memory, population, random);
  is_complete_ =
      program_->has_every_constraint && program_->axis_count == knowledge.space.grid.size();
}

bool ProgramSearch::Propose(Cell& cell) {
  if (!walk_ || population_.empty()) return false;
  if (!is_complete_ && !random_.Chance((1 - kShareOfOtherMoves) * reliability_)) return false;
  runner_up_promise_ = -kInfinity;
  if (std::ranges::count(finds_, kNoCell, &Find::id) < kMostWaitingFinds) {
    walk_->Continue(EntriesForAProposal(), [this](Point objectives, bool would_stay) {
      return Visit(objectives, would_stay);
    });
  }
  if (TakeBestFind(cell)) return true;
  // A model is better served by a cell that may surprise it.
  if (model_ || runner_up_promise_ == -kInfinity) return false;
  seen_.insert(runner_up_.fingerprint);
  cell = runner_up_.cell;
  return variation_.Admit(cell, walk_->parent());
}

size_t ProgramSearch::EntriesForAProposal() const {
  const size_t entries =
      std::min(kReadingsForAProposal * walk_->state().entry_count(), kMostEntriesForAProposal);
  const double age = fruitless_ / kFruitlessEvaluationsThatHalveIt;
  return static_cast<size_t>(entries * (are_evaluations_costly_ ? kFactorForCostlyEvaluations : 1) /
                             (1 + age * age));
}

bool ProgramSearch::Visit(Point objectives, bool would_stay) {
  const uint64_t fingerprint = walk_->state().fingerprint();
  const double promise = Promise(objectives);
  const bool is_find =
      promise > kLeastMargin && std::ranges::none_of(finds_, [&](const Find& find) {
        return Covers(find.objectives, objectives);
      });
  const bool is_wanted = (is_find || (promise <= kLeastMargin && promise > runner_up_promise_)) &&
                         !seen_.contains(fingerprint);
  if (!is_wanted && !would_stay) return false;
  if (!MeetsOtherFormulas()) return false;
  if (!is_wanted) return true;
  StoreState();
  if (knowledge_.memory.Contains(trial_)) {
    // With axes outside the program, one fingerprint stands for many cells.
    if (program_->axis_count == trial_.size()) seen_.insert(fingerprint);
  } else if (is_find) {
    std::erase_if(finds_, [&](const Find& find) {
      return find.id == kNoCell && Covers(objectives, find.objectives);
    });
    finds_.push_back({trial_, {objectives.begin(), objectives.end()}});
    walk_->Reward();
  } else {
    runner_up_promise_ = promise;
    runner_up_.fingerprint = fingerprint;
    runner_up_.cell.swap(trial_);
  }
  return true;
}

// The margin over the front. A cell beyond a threshold ranks lower, by how far it is.
double ProgramSearch::Promise(Point objectives) {
  const double shortfall = population_.scales().Shortfall(objectives);
  if (shortfall > 0) return -1 - shortfall;
  population_.scales().Project(objectives, point_);
  return population_.front().points().ClosestRival(point_).margin;
}

void ProgramSearch::StoreState() {
  const CellView parent = knowledge_.memory.cell(walk_->parent());
  trial_.assign(parent.begin(), parent.end());
  walk_->state().Store(trial_);
}

bool ProgramSearch::MeetsOtherFormulas() {
  if (program_->has_every_constraint) return true;
  StoreState();
  KnownConstraints& constraints = *knowledge_.known_constraints;
  return constraints.Check(trial_, absl::MakeSpan(excesses_)) && constraints.Spend(0);
}

bool ProgramSearch::TakeBestFind(Cell& cell) {
  Find* best = nullptr;
  double best_promise = kLeastMargin;
  std::erase_if(finds_, [&](const Find& find) {
    return find.id == kNoCell && Promise(find.objectives) <= kLeastMargin;
  });
  for (Find& find : finds_) {
    const double promise = find.id == kNoCell ? Promise(find.objectives) : 0;
    if (promise <= best_promise) continue;
    best_promise = promise;
    best = &find;
  }
  if (best == nullptr) return false;
  cell = std::move(best->cell);
  if (!variation_.Admit(cell, walk_->parent())) {
    finds_.erase(finds_.begin() + (best - finds_.data()));
    return false;
  }
  best->id = static_cast<CellId>(knowledge_.memory.size());
  return true;
}

void ProgramSearch::Learn(CellId id, bool entered_front) {
  if (program_ == nullptr) return;
  fruitless_ = entered_front ? 0 : fruitless_ + 1;
  if (std::erase_if(finds_, [id](const Find& find) { return find.id == id; }) > 0) {
    reliability_ += ((entered_front ? 1 : kLeastReliability) - reliability_) / kFindsRemembered;
  }
  if (!model_ || !AllFinite(knowledge_.memory.outputs(id))) return;
  model_->Learn(id);
  if (!model_->holds()) {
    walk_.reset();
    finds_.clear();
  } else if (!walk_) {
    walk_.emplace(CompleteByModel(*program_, *model_, knowledge_, variation_.KnownExcesses(), id),
                  knowledge_.memory, population_, random_);
  }
}

}  // namespace physarum::core::adaptive
