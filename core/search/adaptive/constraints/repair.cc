#include "core/search/adaptive/constraints/repair.h"

#include <algorithm>
#include <cmath>

namespace physarum::core::adaptive {
namespace {

constexpr size_t kSampleSize = 16;

// With thousands of variables a whole pass would take too long.
constexpr size_t kMaxAxesInPass = 512;

// With few constraints, it pays to let the other variables drift and make room.
constexpr size_t kMostExcessesUnfocused = 8;

}  // namespace

Repair::Repair(const Variables& variables, KnownConstraints& constraints, const Tuning& tuning,
               Random& random)
    : variables_(variables),
      constraints_(constraints),
      is_focused_(tuning.focus_repair && constraints.excess_count() > kMostExcessesUnfocused &&
                  !constraints.excesses_by_axis().empty()),
      random_(random),
      scales_(constraints.excess_count()),
      excesses_(scales_.size()),
      trial_excesses_(scales_.size()) {
  for (size_t axis = 0; axis < variables.grid().size(); ++axis) {
    if (variables.grid()[axis].levels > 1) axes_.push_back(axis);
  }
  std::vector<std::vector<double>> samples(scales_.size());
  for (const Cell& cell : variables.LatinHypercubeSample(kSampleSize, random)) {
    Check(cell, excesses_);
    for (size_t i = 0; i < samples.size(); ++i) {
      if (!std::isnan(excesses_[i])) samples[i].push_back(excesses_[i]);
    }
  }
  for (size_t i = 0; i < samples.size(); ++i) {
    if (samples[i].empty()) continue;
    std::ranges::sort(samples[i]);
    const double spread = samples[i][samples[i].size() * 3 / 4] - samples[i][samples[i].size() / 4];
    scales_[i] = std::isnormal(spread) ? 1 / spread : 1;
  }
}

// Squares, so that sharing a violation between two constraints counts as progress.
double Repair::Penalty(const std::vector<double>& excesses) const {
  double penalty = 0;
  for (size_t i = 0; i < excesses.size(); ++i) {
    const double scaled = excesses[i] * weights_[i];
    if (scaled > 0) penalty += scaled * scaled;
  }
  return penalty;
}

bool Repair::Check(CellView cell, std::vector<double>& excesses) {
  ++check_count_;
  return constraints_.Check(cell, absl::MakeSpan(excesses));
}

bool Repair::Mend(Cell& cell, size_t passes, CellView parent) {
  mended_ = Check(cell, excesses_);
  if (mended_) return true;
  weights_ = scales_;
  penalty_ = Penalty(excesses_);
  for (size_t i = 0; !parent.empty() && i < std::min(2 * axes_.size(), kMaxAxesInPass); ++i) {
    const size_t axis = axes_[random_.Below(axes_.size())];
    if (cell[axis] == parent[axis]) Adjust(cell, axis);
    if (mended_) return true;
  }
  for (size_t pass = 0; pass < passes; ++pass) {
    penalty_ = Penalty(excesses_);
    for (size_t i = 0; i < std::min(axes_.size(), kMaxAxesInPass); ++i) {
      std::swap(axes_[i], axes_[i + random_.Below(axes_.size() - i)]);
      Adjust(cell, axes_[i]);
      if (mended_) return true;
    }
    // What is still broken weighs more, which lifts the cell out of a local minimum.
    for (size_t i = 0; i < weights_.size(); ++i) weights_[i] *= excesses_[i] > 0 ? 1.5 : 1;
  }
  return false;
}

// A condition, or the rest of a permutation, may pass a change on to one.
bool Repair::IsReadByABrokenOne(size_t axis) const {
  const Variable& variable = variables_.at(axis);
  if (variables_.decides(axis) || variable.end_axis() > variable.first_axis() + 1) return true;
  return std::ranges::any_of(constraints_.excesses_by_axis()[axis],
                             [&](size_t excess) { return excesses_[excess] > 0; });
}

void Repair::Adjust(Cell& cell, size_t axis) {
  if (cell[axis] == kInactive || (is_focused_ && !IsReadByABrokenOne(axis))) return;
  cell_ = &cell;
  axis_ = axis;
  entry_before_ = cell[axis];
  if (variables_.decides(axis)) cell_before_ = cell;
  variables_.at(axis).Mend(cell[axis], *this, random_);
}

void Repair::Put(int64_t entry) {
  variables_.at(axis_).Put(*cell_, axis_, entry);
  if (variables_.decides(axis_)) variables_.ApplyConditions(*cell_, random_);
}

void Repair::Undo() {
  if (variables_.decides(axis_)) {
    *cell_ = cell_before_;
  } else {
    variables_.at(axis_).Put(*cell_, axis_, entry_before_);
  }
}

// The step that minimises the penalty if every excess is linear, by Newton's method.
double Repair::BestStep(int64_t probe, double probe_step) {
  Put(probe);
  Check(*cell_, trial_excesses_);
  Undo();
  double step = 0;
  for (int iteration = 0; iteration < 3; ++iteration) {
    double gradient = 0;
    double curvature = 0;
    for (size_t i = 0; i < excesses_.size(); ++i) {
      const double slope = (trial_excesses_[i] - excesses_[i]) * weights_[i] / probe_step;
      const double excess = excesses_[i] * weights_[i] + slope * step;
      if (!(excess > 0)) continue;
      gradient += excess * slope;
      curvature += slope * slope;
    }
    if (curvature == 0) break;
    step -= gradient / curvature;
  }
  return step;
}

// Keeps the change unless it makes things worse. One that makes no difference is kept now and
// then: always would scramble the variables that the broken constraints do not involve.
bool Repair::Try(int64_t entry) {
  if (entry == entry_before_) return false;
  Put(entry);
  mended_ = Check(*cell_, trial_excesses_);
  const double penalty = Penalty(trial_excesses_);
  const auto changes_a_broken_one = [&] {
    return !std::ranges::equal(excesses_, trial_excesses_, [](double before, double after) {
      return !(before > 0) || before == after;
    });
  };
  if (mended_ || penalty < penalty_ ||
      (penalty == penalty_ && (changes_a_broken_one() || random_.Below(axes_.size()) == 0))) {
    penalty_ = penalty;
    excesses_.swap(trial_excesses_);
    return true;
  }
  Undo();
  return false;
}

}  // namespace physarum::core::adaptive
