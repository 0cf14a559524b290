#include "client/report/convergence.h"

#include <algorithm>
#include <utility>

#include "core/pareto/hypervolume.h"

namespace physarum::report {
namespace {

constexpr int64_t kEvenCheckpoints = 50;
constexpr int64_t kWorkAtACheckpoint = core::kDefaultHypervolumeWork / 40;
constexpr double kReferenceCoordinate = 1.1;

}  // namespace

ConvergenceMeter::ConvergenceMeter(const core::Points& final_front, int64_t total_evaluations)
    : total_(total_evaluations),
      entrants_(final_front.objective_count()),
      archive_(final_front.objective_count()) {
  if (!final_front.empty()) extent_ = core::ExtentOf(final_front);
}

void ConvergenceMeter::Spend() {
  if (spent_ == next_checkpoint_) {
    Measure();
    // They lie closer at the start, where most changes.
    next_checkpoint_ += std::max<int64_t>(std::min(spent_ / 2, total_ / kEvenCheckpoints), 1);
  }
  ++spent_;
}

void ConvergenceMeter::Add(core::Point point) {
  if (archive_.Add(static_cast<core::Archive::Id>(entrants_.size()), point)) entrants_.Add(point);
}

std::vector<Checkpoint> ConvergenceMeter::Finish() && {
  Measure();
  return std::move(checkpoints_);
}

void ConvergenceMeter::Measure() {
  if (archive_.empty() || !extent_) return;
  core::Points front(entrants_.objective_count());
  for (const core::Archive::Id id : archive_.Members()) front.Add(entrants_[id]);
  const std::vector<double> reference(front.objective_count(), kReferenceCoordinate);
  const core::Volume volume =
      core::Hypervolume(core::Normalized(front, *extent_), reference, kWorkAtACheckpoint);
  checkpoints_.push_back({spent_, front.size(), volume.value, core::ExtentOf(front).best});
}

}  // namespace physarum::report
