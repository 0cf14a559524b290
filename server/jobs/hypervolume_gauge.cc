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

// In the user's signs. Empty while it is too early to tell.
std::vector<double> ChooseReferencePoint(const core::Problem& problem,
                                         const core::SpatialMemory& memory, bool is_final) {
  core::Points first(problem.space().objective_count);
  for (core::CellId id = 0; id < memory.size() && first.size() < kCellsThatPlaceTheReference;
       ++id) {
    if (memory.state(id) == core::SpatialMemory::State::kFeasible) first.Add(memory.objectives(id));
  }
  if (first.size() < (is_final ? 1 : kCellsThatPlaceTheReference)) return {};
  return FlipMaximized(problem, core::ReferencePointBeyond(ExtentOf(first)));
}

void Measure(const core::Problem& problem, const core::Search& search, v1::Hypervolume& message) {
  core::Points front(problem.space().objective_count);
  for (const core::CellId id : search.front().Members()) front.Add(search.memory().objectives(id));
  const core::Volume volume = core::Hypervolume(
      front, FlipMaximized(problem, message.reference_point()), kWorkOfAMeasurement);
  message.set_value(volume.value);
  message.set_estimated(!volume.exact);
  message.set_standard_error(volume.standard_error);
}

}  // namespace

void HypervolumeGauge::Update(const core::Problem& problem, const Runner& runner, bool is_final,
                              v1::Job& status) {
  const absl::Time start = absl::Now();
  if (measured_version_ == runner.front_version() || (start < rests_until_ && !is_final)) return;
  const core::Search& search = runner.run().search();
  v1::Progress& progress = *status.mutable_progress();
  if (!progress.has_hypervolume()) {
    const auto& given = status.search().reference_point();
    const std::vector<double> point = given.empty()
                                          ? ChooseReferencePoint(problem, search.memory(), is_final)
                                          : std::vector(given.begin(), given.end());
    for (const double bound : point) progress.mutable_hypervolume()->add_reference_point(bound);
  }
  if (progress.has_hypervolume()) {
    Measure(problem, search, *progress.mutable_hypervolume());
    measured_version_ = runner.front_version();
  }
  const absl::Time end = absl::Now();
  rests_until_ = end + (end - start) * kRestPerMeasurement;
}

}  // namespace physarum::server
