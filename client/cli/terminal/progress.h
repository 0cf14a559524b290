#pragma once

#include <deque>
#include <string>
#include <vector>

#include "absl/time/clock.h"
#include "physarum/client.h"

namespace physarum::cli {

// Shows a running job on standard error. A terminal gets the front and a progress bar, redrawn in
// place; anything else gets a plain line every few seconds.
class ProgressDisplay {
 public:
  // On a private server, give `local_jobs`: that server sees them as one worker, and takes what
  // that worker would fetch ahead for idle capacity.
  explicit ProgressDisplay(size_t local_jobs = 0) : local_jobs_(local_jobs) {}
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay();

  void Show(const LiveFront& front);
  void Show(const std::string& line);

 private:
  struct Sample {
    double seconds = 0;
    int64_t evaluations = 0;
  };

  double RecentRate(const v1::Job& job);  // Evaluations a second.
  bool IsPlainLineDue();

  const size_t local_jobs_;
  std::deque<Sample> samples_;
  absl::Time next_plain_line_ = absl::Now() + absl::Seconds(1);
  absl::Duration plain_period_ = absl::Seconds(1);
};

}  // namespace physarum::cli
