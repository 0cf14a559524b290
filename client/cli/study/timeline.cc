#include "client/cli/study/timeline.h"

#include <algorithm>

namespace physarum::cli {
namespace {

// Starts and lengths come from different clocks, so one attempt may seem to overlap the next.
constexpr double kOverlapForgiven = 0.01;

}  // namespace

Timeline MakeTimeline(const Study& study) {
  Timeline timeline;
  for (const std::string& name : study.workers) timeline.workers.push_back({name});
  for (const Study::Attempt& attempt : study.attempts) timeline.bars.push_back({attempt});
  std::ranges::stable_sort(timeline.bars, {}, [](auto& bar) { return bar.attempt.start_time; });

  std::vector<std::vector<double>> slots_free_at(study.workers.size());
  for (auto& [attempt, slot] : timeline.bars) {
    std::vector<double>& free_at = slots_free_at[attempt.worker];
    const double start = attempt.start_time;
    slot =
        std::ranges::find_if(free_at, [&](double time) { return time <= start; }) - free_at.begin();
    free_at.resize(std::max(free_at.size(), slot + 1));
    free_at[slot] = start + (1 - kOverlapForgiven) * attempt.seconds;

    Timeline::Worker& worker = timeline.workers[attempt.worker];
    if (worker.attempts++ == 0) worker.start_time = start;
    worker.end_time = std::max(worker.end_time, start + attempt.seconds);
    worker.slots = free_at.size();
    worker.failures += attempt.failed;
    worker.busy_seconds += attempt.seconds;
  }
  return timeline;
}

}  // namespace physarum::cli
