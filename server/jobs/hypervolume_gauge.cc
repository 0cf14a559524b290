#include "server/jobs/hypervolume_gauge.h"

#include <vector>

#include "absl/time/clock.h"
#include "core/pareto/hypervolume.h"

namespace physarum::server {
namespace {

constexpr size_t kCellsThatPlaceTheReference = 20;
constexpr int64_t kWorkOfAMeasurement = 10'000'000;  // About one turn.
constexpr int kRestPerMeasurement = 49;

// Turns the user's signs into minimised ones, and back.
std::vector<double> FlipMaximized(const core::Problem& problem, core::Point point) {
  std::vector<double> flipped(point.begin(), point.end());
  for (size_t i = 0; i < flipped.size(); ++i) {
    if (problem.spec().objectives[i].goal == core::Goal::kMaximize) flipped[i] = 0 - flipped[i];
  }
  return flipped;
}

core::Points PointsOn(const core::Problem& problem, const FrontFeed& feed) {
  const size_t objectives = problem.space().objective_count;
  core::Points front(objectives);
  for (const Solution& solution : feed.Solutions()) {
    front.Add(FlipMaximized(problem, core::Point(solution->evaluation.outputs).first(objectives)));
  }
  return front;
}

// In the user's signs. Empty while it is too early to tell.
std::vector<double> ChooseReferencePoint(const core::Problem& problem, const FrontFeed& feed,
                                         const core::Search* search, bool is_final) {
  core::Points first(problem.space().objective_count);
  const size_t cells = search != nullptr ? search->memory().size() : 0;
  for (core::CellId id = 0; id < cells && first.size() < kCellsThatPlaceTheReference; ++id) {
    if (search->memory().state(id) == core::SpatialMemory::State::kFeasible) {
      first.Add(search->memory().objectives(id));
    }
  }
  if (is_final && first.empty()) first = PointsOn(problem, feed);
  if (first.size() < (is_final ? 1 : kCellsThatPlaceTheReference)) return {};
  return FlipMaximized(problem, core::ReferencePointBeyond(ExtentOf(first)));
}

void Measure(const core::Problem& problem, const FrontFeed& feed, v1::Hypervolume& message) {
  const core::Volume volume =
      core::Hypervolume(PointsOn(problem, feed), FlipMaximized(problem, message.reference_point()),
                        kWorkOfAMeasurement);
  message.set_value(volume.value);
  message.set_estimated(!volume.exact);
  message.set_standard_error(volume.standard_error);
}

}  // namespace

void HypervolumeGauge::Update(const core::Problem& problem, const FrontFeed& feed,
                              const core::Search* search, bool is_final, v1::Job& status) {
  const absl::Time start = absl::Now();
  const uint64_t version = feed.front_version();
  if (measured_version_ == version || (start < rests_until_ && !is_final)) return;
  v1::Progress& progress = *status.mutable_progress();
  if (!progress.has_hypervolume()) {
    const auto& given = status.search().reference_point();
    const std::vector<double> point = given.empty()
                                          ? ChooseReferencePoint(problem, feed, search, is_final)
                                          : std::vector(given.begin(), given.end());
    for (const double bound : point) progress.mutable_hypervolume()->add_reference_point(bound);
  }
  if (progress.has_hypervolume()) {
    Measure(problem, feed, *progress.mutable_hypervolume());
    measured_version_ = version;
  }
  const absl::Time end = absl::Now();
  rests_until_ = end + (end - start) * kRestPerMeasurement;
}

}  // namespace physarum::server
