#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/pareto/archive.h"
#include "core/pareto/points.h"

namespace physarum::report {

// The front after some number of paid evaluations.
struct Checkpoint {
  int64_t evaluations = 0;
  size_t front_size = 0;
  double hypervolume = 0;    // In units of the final front's range.
  std::vector<double> best;  // In each objective, minimised.
};

// Follows a history, of any length, and measures its front at some dozens of places.
class ConvergenceMeter {
 public:
  ConvergenceMeter(const core::Points& final_front, int64_t total_evaluations);

  // Counts a paid evaluation. If it was feasible, Add comes next.
  void Spend();
  void Add(core::Point point);

  // None from before there was a feasible point.
  std::vector<Checkpoint> Finish() &&;

 private:
  void Measure();

  const int64_t total_;
  std::optional<core::Extent> extent_;  // Of the final front, unless that is empty.
  core::Points entrants_;               // All that were ever on the front.
  core::Archive archive_;
  int64_t spent_ = 0;
  int64_t next_checkpoint_ = 0;
  std::vector<Checkpoint> checkpoints_;
};

}  // namespace physarum::report
