#include "client/cli/study/convergence.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "client/cli/text/format.h"
#include "core/pareto/archive.h"
#include "core/pareto/hypervolume.h"

namespace physarum::cli {
namespace {

constexpr int64_t kEvenCheckpoints = 50;
constexpr int64_t kWorkAtACheckpoint = core::kDefaultHypervolumeWork / 40;
constexpr double kReferenceCoordinate = 1.1;
constexpr int64_t kFewestForAnOutlook = 20;
// Shares of the hypervolume that the last quarter of the evaluations added.
constexpr double kGainOfAnImprovingFront = 0.01;
constexpr double kGainOfASlowingFront = 0.001;

// Follows a history, and measures its front now and then.
class ConvergenceMeter {
 public:
  ConvergenceMeter(const core::Points& final_front, int64_t total_evaluations)
      : total_(total_evaluations),
        extent_(core::ExtentOf(final_front)),
        entrants_(final_front.objective_count()),
        archive_(final_front.objective_count()) {}

  // Counts a paid evaluation that ended at this time. If it was feasible, Add comes next.
  void Spend(double seconds) {
    if (spent_ == next_checkpoint_) {
      Measure();
      // They lie closer at the start, where most changes.
      next_checkpoint_ += std::max<int64_t>(std::min(spent_ / 2, total_ / kEvenCheckpoints), 1);
    }
    ++spent_;
    seconds_ = std::fmax(seconds_, seconds);
  }

  void Add(core::Point point) {
    if (!archive_.Add(static_cast<core::Archive::Id>(entrants_.size()), point)) return;
    entrants_.Add(point);
  }

  std::vector<Checkpoint> Finish() && {
    Measure();
    return std::move(checkpoints_);
  }

 private:
  void Measure() {
    if (archive_.empty()) return;
    core::Points front(entrants_.objective_count());
    for (const core::Archive::Id id : archive_.Members()) front.Add(entrants_[id]);
    const std::vector<double> reference(front.objective_count(), kReferenceCoordinate);
    const core::Volume volume =
        core::Hypervolume(core::Normalized(front, extent_), reference, kWorkAtACheckpoint);
    checkpoints_.push_back(
        {spent_, seconds_, front.size(), volume.value, core::ExtentOf(front).best});
  }

  const int64_t total_;
  const core::Extent extent_;  // Of the final front.
  core::Points entrants_;      // All that were ever on the front.
  core::Archive archive_;
  int64_t spent_ = 0;
  double seconds_ = NAN;
  int64_t next_checkpoint_ = 0;
  std::vector<Checkpoint> checkpoints_;
};

std::vector<Checkpoint> CheckpointsOf(const Study& study, const core::Points& front) {
  std::vector<size_t> order(study.history_size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t row) { return study.rows[row].number; });
  int64_t total = 0;
  for (const size_t row : order) total += study.rows[row].paid;
  double start_time = NAN;
  for (const auto& attempt : study.attempts) start_time = std::fmin(start_time, attempt.start_time);
  const int64_t after_the_last_row =
      study.left_out > 0 ? std::max<int64_t>(study.job.progress().evaluations() - total, 0) : 0;

  ConvergenceMeter meter(front, total + after_the_last_row);
  for (const size_t place : order) {
    const Study::Row& row = study.rows[place];
    for (int64_t k = 0; k < row.paid; ++k) meter.Spend(row.end_time - start_time);
    if (row.kind == Study::Row::Kind::kFeasible) meter.Add(study.Minimized(place));
  }
  for (int64_t k = 0; k < after_the_last_row; ++k) meter.Spend(NAN);
  return std::move(meter).Finish();
}

// The last one that had spent no more than this share of the whole. It may precede any solution.
Checkpoint CheckpointAt(const std::vector<Checkpoint>& checkpoints, double share) {
  const auto spent = static_cast<int64_t>(share * checkpoints.back().evaluations);
  const auto after = std::ranges::upper_bound(checkpoints, spent, {}, &Checkpoint::evaluations);
  return after == checkpoints.begin() ? Checkpoint{spent} : after[-1];
}

void AddOutlook(const core::Extent& extent, Convergence& found) {
  using enum Convergence::Outlook;
  const Checkpoint& now = found.checkpoints.back();
  const Checkpoint lately = CheckpointAt(found.checkpoints, 0.75);
  const Checkpoint halfway = CheckpointAt(found.checkpoints, 0.5);
  const std::string recent = CountOf(now.evaluations - lately.evaluations, "evaluation");
  if (extent.best == extent.worst || now.hypervolume == 0) {  // There is no range to measure by.
    const bool has_improved = now.best != lately.best;
    found.outlook = has_improved ? kImproving : now.best != halfway.best ? kSlowing : kLevel;
    found.evidence =
        fmt::format("The last {} found {} better design.", recent, has_improved ? "a" : "no");
    return;
  }
  const double gain = std::max(1 - lately.hypervolume / now.hypervolume, 0.0);
  const double earlier = std::max(lately.hypervolume - halfway.hypervolume, 0.0) / now.hypervolume;
  found.outlook = gain >= kGainOfAnImprovingFront                        ? kImproving
                  : std::max(gain, earlier / 10) >= kGainOfASlowingFront ? kSlowing
                                                                         : kLevel;
  found.evidence = fmt::format(
      "The last {} added {:.2f}% of the hypervolume, and the {} before them {:.2f}%.", recent,
      100 * gain, FormatCount(lately.evaluations - halfway.evaluations), 100 * earlier);
}

}  // namespace

Convergence MeasureConvergence(const Study& study) {
  if (study.front.empty()) return {.evidence = "Nothing feasible has been found."};
  const core::Points front = study.FrontPoints();
  Convergence found{CheckpointsOf(study, front)};
  if (study.job.exact()) {
    found.outlook = Convergence::Outlook::kExact;
    found.evidence = "Every cell was evaluated or ruled out.";
  } else if (found.checkpoints.empty() ||
             found.checkpoints.back().evaluations < kFewestForAnOutlook) {
    found.evidence = fmt::format("It takes {} evaluations to see a trend.", kFewestForAnOutlook);
  } else {
    AddOutlook(core::ExtentOf(front), found);
  }
  return found;
}

}  // namespace physarum::cli
