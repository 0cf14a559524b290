#include "core/search/adaptive/constraints/linear_repair.h"

namespace physarum::core::adaptive {
namespace {

constexpr size_t kMostStepsCompared = 48;
constexpr uint64_t kStepsAfterMove = 60;  // Another move is cheap.
constexpr uint64_t kStepsForEachChange = 4;
constexpr uint64_t kStepsFromScratch = 2000;
constexpr uint64_t kStepsThatSpareTheMove = 30;
constexpr uint64_t kLongestTabu = 6;
constexpr double kOperationsPerEntry = 0.25;

}  // namespace

LinearRepair::LinearRepair(KnownConstraints& constraints, Random& random)
    : constraints_(constraints),
      random_(random),
      state_(constraints.integer_program()),
      tabu_until_(state_.unknown_count()) {}

bool LinearRepair::Pay() {
  const size_t entries = state_.TakeWork();
  entries_read_ += entries;
  return constraints_.Spend(kOperationsPerEntry * entries);
}

bool LinearRepair::Mend(Cell& cell, CellView parent) {
  if (!Pay()) return false;
  state_.Load(cell);
  if (state_.broken_rows().empty()) return has_succeeded_ = true;
  weights_.clear();
  for (const LinearState::Row& row : state_.rows()) weights_.push_back(row.per_unit);
  uint64_t end = step_count_ + (parent.empty() ? kStepsFromScratch : kStepsAfterMove);
  for (size_t i = 0; i < tabu_until_.size(); ++i) {
    const auto& [axis, level, max] = state_.program().unknowns[i];
    const bool is_new = parent.empty() || cell[axis] != parent[axis];
    const bool is_set = level == IntegerProgram::kIndex || level == cell[axis];
    if (is_new && is_set) end += kStepsForEachChange;
    tabu_until_[i] = is_new && is_set && !parent.empty() ? step_count_ + kStepsThatSpareTheMove : 0;
  }
  state_.AddWork(tabu_until_.size() + weights_.size());
  while (!state_.broken_rows().empty() && ++step_count_ <= end && Pay()) TakeAStep();
  state_.Store(cell);
  has_succeeded_ = has_succeeded_ || state_.broken_rows().empty();
  return state_.broken_rows().empty();
}

void LinearRepair::TakeAStep() {
  const std::vector<uint32_t>& broken = state_.broken_rows();
  const std::optional<Step> step = ChooseStep(broken[random_.Below(broken.size())]);
  if (!step || step->change >= 0) {
    for (const uint32_t row : broken) weights_[row] += state_.rows()[row].per_unit;
    state_.AddWork(broken.size());
  }
  if (!step) return;
  state_.Move(step->unknown, step->length);
  tabu_until_[step->unknown] = step_count_ + 2 + random_.Below(kLongestTabu);
}

std::optional<LinearRepair::Step> LinearRepair::ChooseStep(uint32_t row) {
  const std::vector<LinearState::Entry>& entries = state_.program().rows[row].entries;
  std::optional<Step> best;
  std::optional<Step> tabu;
  size_t compared = 0;
  size_t read = 0;
  for (size_t place = random_.Below(entries.size());
       read < entries.size() && compared < kMostStepsCompared; ++read) {
    place = place + 1 == entries.size() ? 0 : place + 1;
    const uint32_t unknown = entries[place].index;
    const int64_t length = state_.StepToMend(state_.rows()[row], entries[place]);
    if (length == 0) continue;
    if (tabu_until_[unknown] > step_count_) {
      if (!tabu || tabu_until_[unknown] < tabu_until_[tabu->unknown]) tabu = {unknown, length};
      continue;
    }
    ++compared;
    const double change = ChangeBy(unknown, length);
    if (!best || change < best->change) best = {unknown, length, change};
  }
  state_.AddWork(10 + read);
  return best ? best : tabu;
}

double LinearRepair::ChangeBy(uint32_t unknown, int64_t length) {
  double change = 0;
  for (const auto& [index, coefficient] : state_.column(unknown)) {
    const LinearState::Row& row = state_.rows()[index];
    const double effect = coefficient * length;
    change += weights_[index] * (row.over(effect) + row.under(effect) - row.over() - row.under());
  }
  state_.AddWork(2 * state_.column(unknown).size());
  return change;
}

}  // namespace physarum::core::adaptive
