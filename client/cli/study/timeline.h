#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "client/cli/study/study.h"

namespace physarum::cli {

// Who ran what, and when. A worker has a slot for each attempt that it was seen to run at once.
struct Timeline {
  struct Worker {
    std::string name;
    size_t slots = 0;
    int64_t attempts = 0;
    int64_t failures = 0;
    double busy_seconds = 0;
    double start_time = 0;  // Of its first attempt.
    double end_time = 0;    // Of its last.
  };

  struct Bar {
    Study::Attempt attempt;
    size_t slot = 0;
  };

  std::vector<Worker> workers;  // In the study's order.
  std::vector<Bar> bars;        // By start.
};

Timeline MakeTimeline(const Study& study);

}  // namespace physarum::cli
