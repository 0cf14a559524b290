#include "core/search/adaptive/constraints/ejection_chains.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/search/portable_math.h"

namespace physarum::core::adaptive {
namespace {

// In temperatures.
constexpr double kGreatestRise = 6;
constexpr double kScoreNoise = 1;
constexpr double kLeastSurcharge = 0.25;
constexpr double kGreatestSurcharge = 8;

constexpr double kFewestNodes = 8;
constexpr double kMostNodes = 64;
constexpr int kNodesForARefusedEnd = 2;
constexpr size_t kMostStepsScored = 32;

constexpr uint32_t kDeadEnd = UINT32_MAX;

double LogUniform(double least, double most, Random& random) {
  return least * Exp(Log(most / least) * random.Uniform());
}

}  // namespace

EjectionChains::EjectionChains(LinearState& state, Random& random)
    : state_(state),
      random_(random),
      is_in_equality_(state.unknown_count()),
      blocking_places_(state.unknown_count()),
      rows_(state.rows().size()) {
  for (size_t row = 0; row < rows_.size(); ++row) {
    if (!state.rows()[row].is_equality()) continue;
    for (const auto& entry : state.program().rows[row].entries) is_in_equality_[entry.index] = 1;
  }
}

void EjectionChains::Begin(std::vector<double> costs, const Lagrangian& lagrangian,
                           double temperature) {
  costs_ = std::move(costs);
  temperature_ = temperature;
  objective_changes_.assign(state_.program().costs.size(), 0);
  gap_ = -lagrangian.Bound(state_, costs_, reduced_costs_);
  for (size_t i = 0; i < costs_.size(); ++i) gap_ += costs_[i] * state_.value(i);
  widest_gap_ = gap_ + kGreatestRise * temperature;
  core_.clear();
  for (uint32_t i = 0; i < costs_.size(); ++i) {
    const bool can_move = state_.program().unknowns[i].max > 0;
    if (can_move && std::abs(reduced_costs_[i]) <= widest_gap_) core_.push_back(i);
  }
  std::ranges::sort(core_, {},
                    [&](uint32_t i) { return std::pair(std::abs(reduced_costs_[i]), i); });
  state_.AddWork(20 * core_.size());
  for (size_t i = 0; i < rows_.size(); ++i) {
    CoreRow& row = rows_[i];
    const double price = lagrangian.prices()[i];
    const bool is_equality = state_.rows()[i].is_equality();
    row.entries.clear();
    row.can_fall = row.can_rise = 0;
    row.over_price = is_equality ? price : std::max(price, 0.0);
    row.under_price = is_equality ? -price : std::max(-price, 0.0);
  }
  is_free_.assign(costs_.size(), 0);
  for (const uint32_t unknown : core_) {
    SetFree(unknown, true);
    for (const auto& [row, coefficient] : state_.column(unknown)) {
      rows_[row].entries.push_back({unknown, coefficient});
    }
  }
}

void EjectionChains::Kick(Visitor visitor) {
  state_.AddWork(40);
  accepted_gap_ = std::min(gap_ - temperature_ * Log(1 - random_.Uniform()), widest_gap_);
  const double draw = random_.Uniform();
  const uint32_t unknown = core_[static_cast<size_t>(draw * draw * core_.size())];
  const bool rises =
      state_.Room(unknown, false) == 0 || (state_.Room(unknown, true) > 0 && random_.Chance(0.5));
  int64_t length = state_.Room(unknown, rises);
  if (length > 1) length = std::clamp<int64_t>(LogUniform(1, length + 1, random_), 1, length);
  if (!rises) length = -length;
  const double regret = RegretAfter(unknown, length);
  if (regret > accepted_gap_) return;
  surcharge_ = temperature_ * LogUniform(kLeastSurcharge, kGreatestSurcharge, random_);
  nodes_left_ = static_cast<int>(LogUniform(kFewestNodes, kMostNodes, random_));
  Push(unknown, length);
  if (!Extend(regret, visitor)) return Pop();
  for (const Step& step : chain_) SetFree(step.unknown, true);
  chain_.clear();
}

// What an unknown would add to the gap, whatever the others are.
double EjectionChains::RegretAfter(uint32_t unknown, int64_t length) const {
  const double cost = reduced_costs_[unknown];
  return cost > 0 ? cost * (state_.Room(unknown, false) + length)
                  : -cost * (state_.Room(unknown, true) - length);
}

// `regret` is that of the chain so far. Returns whether the walk stays at its end; if not, the
// chain is as it was.
bool EjectionChains::Extend(double regret, Visitor visitor) {
  if (state_.broken_rows().empty()) return Finish(visitor);
  const uint32_t row = TightestBrokenRow();
  state_.AddWork(10 + 2 * state_.broken_rows().size());
  if (row == kDeadEnd) return false;
  std::array<Step, kBranches> steps;
  const size_t count = ChooseSteps(row, regret, steps);
  // A forced move is no choice, and a dense problem has many.
  if (count > 1 && --nodes_left_ < 0) return false;
  if (chain_.size() > 4 * kMostNodes) return false;
  for (size_t i = 0; i < count && nodes_left_ >= 0; ++i) {
    const double added = RegretAfter(steps[i].unknown, steps[i].length);
    Push(steps[i].unknown, steps[i].length);
    if (Extend(regret + added, visitor)) return true;
    Pop();
  }
  return false;
}

bool EjectionChains::Finish(Visitor visitor) {
  const size_t length = chain_.size();
  Fill();
  const bool would_stay = gap_ <= accepted_gap_;
  if (visitor(would_stay) && would_stay) return true;
  while (chain_.size() > length) Pop();
  nodes_left_ -= kNodesForARefusedEnd;
  return false;
}

// The one with the fewest ways to mend it, roughly.
uint32_t EjectionChains::TightestBrokenRow() const {
  uint32_t tightest = kDeadEnd;
  double least_spare = INFINITY;
  for (const uint32_t i : state_.broken_rows()) {
    const LinearState::Row& row = state_.rows()[i];
    const double spare = row.per_unit * (row.sum > row.max ? rows_[i].can_fall - row.over()
                                                           : rows_[i].can_rise - row.under());
    if (spare < 0) return kDeadEnd;
    if (spare < least_spare) {
      least_spare = spare;
      tightest = i;
    }
  }
  return tightest;
}

size_t EjectionChains::ChooseSteps(uint32_t row, double regret, std::array<Step, kBranches>& best) {
  size_t count = 0;
  size_t scored = 0;
  size_t read = 0;
  for (const LinearState::Entry& entry : rows_[row].entries) {
    ++read;
    if (is_free_[entry.index] == 0) continue;
    const int64_t length = state_.StepToMend(state_.rows()[row], entry);
    if (length == 0 || regret + RegretAfter(entry.index, length) > accepted_gap_) continue;
    Step step{entry.index, length, Score(entry.index, length)};
    if (std::isinf(step.score)) continue;
    step.score += kScoreNoise * temperature_ * random_.Uniform();
    for (size_t i = 0; i < count; ++i) {
      if (step.score < best[i].score) std::swap(step, best[i]);
    }
    if (count < kBranches) best[count++] = step;
    if (++scored == kMostStepsScored) break;
  }
  state_.AddWork(read + 6 * scored);
  return count;
}

// The change in cost, with broken rows at their prices. Infinite if one could never be mended.
double EjectionChains::Score(uint32_t unknown, int64_t length) {
  double score = costs_[unknown] * length;
  state_.AddWork(2 * state_.column(unknown).size());
  for (const auto& [i, coefficient] : state_.column(unknown)) {
    const LinearState::Row& row = state_.rows()[i];
    const double effect = coefficient * length;
    const double over = row.over(effect);
    const double under = row.under(effect);
    if (over > rows_[i].can_fall || under > rows_[i].can_rise) return INFINITY;
    const double surcharge = surcharge_ * row.per_unit;
    score += (rows_[i].over_price + surcharge) * (over - row.over()) +
             (rows_[i].under_price + surcharge) * (under - row.under());
  }
  return score;
}

// Makes gainful moves that break nothing, in the rows where the chain has made room.
void EjectionChains::Fill() {
  fillers_.clear();
  const auto for_each_loosened_row = [&](auto visit) {
    for (const Step& step : chain_) {
      for (const auto& [i, coefficient] : state_.column(step.unknown)) {
        const LinearState::Row& row = state_.rows()[i];
        const bool fell = coefficient * step.length < 0;
        const double room = fell ? row.max - row.sum : row.sum - row.min;
        if (std::isfinite(room) && room * row.per_unit > 1e-3) visit(rows_[i]);
      }
      state_.AddWork(state_.column(step.unknown).size());
    }
  };
  size_t entries = 0;
  for_each_loosened_row([&](const CoreRow& row) { entries += row.entries.size(); });
  if (entries > core_.size()) {
    for (const uint32_t unknown : core_) ConsiderForFilling(unknown);
  } else if (entries > 0) {
    for_each_loosened_row([&](const CoreRow& row) {
      for (const LinearState::Entry& entry : row.entries) ConsiderForFilling(entry.index);
    });
  }
  state_.AddWork(2 * std::min(entries, core_.size()));
  std::ranges::sort(fillers_, {},
                    [](const Step& step) { return std::pair(step.score, step.unknown); });
  for (const Step& step : fillers_) {
    if (const int64_t length = LongestGainfulStep(step.unknown)) Push(step.unknown, length);
  }
}

void EjectionChains::ConsiderForFilling(uint32_t unknown) {
  if (const int64_t length = LongestGainfulStep(unknown)) {
    const double noise = kScoreNoise * temperature_ * random_.Uniform();
    fillers_.push_back({unknown, length, costs_[unknown] * length + noise});
  }
}

int64_t EjectionChains::LongestGainfulStep(uint32_t unknown) {
  if (is_free_[unknown] == 0 || is_in_equality_[unknown] != 0 || costs_[unknown] == 0) return 0;
  const bool rises = costs_[unknown] < 0;
  int64_t length = state_.Room(unknown, rises);
  const absl::Span<const LinearState::Entry> column = state_.column(unknown);
  uint32_t& place = blocking_places_[unknown];
  for (size_t read = 0; read < column.size() && length > 0; ++read) {
    state_.AddWork(2);
    const auto& [i, coefficient] = column[place];
    const LinearState::Row& row = state_.rows()[i];
    const double room = rises == (coefficient > 0) ? row.max - row.sum : row.sum - row.min;
    if (std::abs(coefficient) * length > room) {
      length = length == 1 ? 0 : static_cast<int64_t>(room / std::abs(coefficient));
    }
    if (length > 0) place = place + 1 == column.size() ? 0 : place + 1;
  }
  return rises ? length : -length;
}

void EjectionChains::Push(uint32_t unknown, int64_t length) {
  SetFree(unknown, false);
  Move(unknown, length);
  chain_.push_back({unknown, length});
}

void EjectionChains::Pop() {
  Move(chain_.back().unknown, -chain_.back().length);
  SetFree(chain_.back().unknown, true);
  chain_.pop_back();
}

void EjectionChains::Move(uint32_t unknown, int64_t length) {
  state_.Move(unknown, length);
  gap_ += costs_[unknown] * length;
  for (size_t i = 0; i < objective_changes_.size(); ++i) {
    objective_changes_[i] += state_.program().costs[i][unknown] * length;
  }
}

void EjectionChains::SetFree(uint32_t unknown, bool is_free) {
  is_free_[unknown] = is_free ? 1 : 0;
  const double sign = is_free ? 1 : -1;
  const double down = sign * state_.Room(unknown, false);
  const double up = sign * state_.Room(unknown, true);
  for (const auto& [row, coefficient] : state_.column(unknown)) {
    rows_[row].can_fall += coefficient > 0 ? coefficient * down : -coefficient * up;
    rows_[row].can_rise += coefficient > 0 ? coefficient * up : -coefficient * down;
  }
  state_.AddWork(state_.column(unknown).size());
}

}  // namespace physarum::core::adaptive
