#include "core/search/adaptive/acquisition/global_optimizer.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace physarum::core::adaptive {
namespace {

constexpr size_t kStarts = 320;
constexpr double kRandomShare = 0.35;  // Of the starts. The rest vary a leader.
constexpr size_t kClimbers = 8;
constexpr size_t kTrialsInARound = 64;
constexpr double kMostRepairWork = 5000;  // In the units of Allowance.
constexpr double kShortestStep = 0.003;   // Of a variable's range.

}  // namespace

GlobalOptimizer::GlobalOptimizer(const Knowledge& knowledge, const Outliers& outliers,
                                 Variation& variation, const Tuning& tuning, Random& random)
    : knowledge_(knowledge),
      variation_(variation),
      tuning_(tuning),
      random_(random),
      acquisition_(knowledge, variation.KnownExcesses(), outliers, tuning, random) {}

bool GlobalOptimizer::Propose(Cell& cell, Allowance& allowance) {
  const double repair_work_before = variation_.repair_work();
  repair_work_limit_ = repair_work_before + kMostRepairWork;
  const bool has_found = acquisition_.Refresh() && Search(cell);
  allowance.Spend(acquisition_.TakeWork() + variation_.repair_work() - repair_work_before);
  return has_found;
}

bool GlobalOptimizer::Search(Cell& cell) {
  DrawStarts();
  if (trials_.empty()) return false;
  ChooseClimbers();
  for (size_t round = 1; round <= tuning_.climb_rounds; ++round) {
    Climb();
    std::ranges::stable_sort(climbers_, std::greater<>(),
                             [](const Climber& climber) { return climber.best.score; });
    if (round % 3 == 0) climbers_.resize((climbers_.size() + 1) / 2);
  }
  cell = climbers_[0].best.cell;
  return true;
}

void GlobalOptimizer::DrawStarts() {
  const SpatialMemory& memory = knowledge_.memory;
  const std::vector<CellId>& leaders = acquisition_.leaders();
  Moves& moves = variation_.moves();
  const auto any_leader = [&] { return leaders[random_.Below(leaders.size())]; };
  trials_.clear();
  for (size_t i = 0; i < kStarts; ++i) {
    if (random_.Chance(kRandomShare)) {
      knowledge_.variables.Sample(draft_, random_);
      Try(kNoCell);
      continue;
    }
    const CellId leader = any_leader();
    const CellView origin = memory.cell(leader);
    draft_.assign(origin.begin(), origin.end());
    const CellId partner = any_leader();
    if (partner != leader && random_.Chance(0.3)) {
      moves.Shift(draft_, origin, memory.cell(partner), random_.Uniform());
    } else {
      Mutate(draft_);
    }
    Try(leader);
  }
  ScoreTrials();
}

// At most one for each leader, so that they climb different hills.
void GlobalOptimizer::ChooseClimbers() {
  std::ranges::stable_sort(trials_, std::greater<>(), &Trial::score);
  climbers_.clear();
  for (Trial& trial : trials_) {
    const bool is_rival = std::ranges::any_of(climbers_, [&](const Climber& climber) {
      return trial.origin == kNoCell ? climber.best.cell == trial.cell
                                     : climber.best.origin == trial.origin;
    });
    if (!is_rival) climbers_.push_back({std::move(trial)});
    if (climbers_.size() == kClimbers) break;
  }
}

void GlobalOptimizer::Climb() {
  trials_.clear();
  const size_t draws = kTrialsInARound / climbers_.size();
  for (size_t i = 0; i < climbers_.size(); ++i) {
    Climber& climber = climbers_[i];
    for (size_t draw = 0; draw < draws; ++draw) {
      if (climber.hunch.empty()) {
        draft_ = climber.best.cell;
        Mutate(draft_);
        if (draft_ == climber.best.cell) continue;
      } else {
        draft_ = std::exchange(climber.hunch, {});
      }
      Try(climber.best.origin, i);
    }
  }
  ScoreTrials();
  for (auto first = trials_.begin(); first != trials_.end();) {
    const size_t climber = first->climber;
    const auto last = std::ranges::upper_bound(trials_, climber, {}, &Trial::climber);
    Advance(climbers_[climber], absl::MakeSpan(&*first, last - first));
    first = last;
  }
}

void GlobalOptimizer::Advance(Climber& climber, absl::Span<Trial> trials) {
  std::ranges::stable_sort(trials, std::greater<>(), &Trial::score);
  if (trials[0].score <= climber.best.score) return;
  const Cell& from = climber.best.cell;
  Cell hunch = trials[0].cell;
  for (const Trial& trial : trials.subspan(1)) {
    if (trial.score <= climber.best.score) break;
    for (size_t axis = 0; axis < from.size(); ++axis) {
      if (hunch[axis] == from[axis]) hunch[axis] = trial.cell[axis];
    }
  }
  if (hunch != trials[0].cell) climber.hunch = std::move(hunch);
  climber.best = trials[0];
}

// A few variables, each by a length that is drawn on a logarithmic scale.
void GlobalOptimizer::Mutate(Cell& cell) {
  Moves& moves = variation_.moves();
  do {
    const double draw = random_.Uniform();
    moves.Nudge(cell, moves.AnyAxis(cell), kShortestStep + draw * draw * draw);
  } while (random_.Chance(0.35));
}

void GlobalOptimizer::Try(CellId origin, size_t climber) {
  if (variation_.repair_work() < repair_work_limit_ && variation_.Admit(draft_, origin)) {
    trials_.push_back({draft_, origin, climber});
  }
}

void GlobalOptimizer::ScoreTrials() {
  if (trials_.empty()) return;
  std::vector<CellView> cells;
  cells.reserve(trials_.size());
  for (const Trial& trial : trials_) cells.emplace_back(trial.cell);
  const Blocks& scores = acquisition_.Score(cells);
  for (size_t i = 0; i < trials_.size(); ++i) trials_[i].score = scores[i];
}

}  // namespace physarum::core::adaptive
