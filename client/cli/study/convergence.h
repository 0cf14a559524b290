#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "client/cli/study/study.h"

namespace physarum::cli {

// The front after some number of paid evaluations.
struct Checkpoint {
  int64_t evaluations = 0;
  double seconds = 0;  // Since the first attempt began. NaN if no evaluation has a time.
  size_t front_size = 0;
  double hypervolume = 0;    // In units of the final front's range.
  std::vector<double> best;  // In each objective, minimised.
};

struct Convergence {
  // Whether more budget is likely to pay.
  enum class Outlook { kTooEarly, kImproving, kSlowing, kLevel, kExact };

  std::vector<Checkpoint> checkpoints;  // Some dozens. None from before there was a feasible point.
  Outlook outlook = Outlook::kTooEarly;
  std::string evidence;  // For the outlook, in a sentence or two.
};

Convergence MeasureConvergence(const Study& study);

}  // namespace physarum::cli
