#pragma once

#include <string>

#include "absl/time/clock.h"
#include "physarum/client.h"

namespace physarum::cli {

// Shows a running job on standard error: one line that changes in a terminal, and otherwise a
// plain line every few seconds.
class ProgressDisplay {
 public:
  ProgressDisplay() = default;
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay();

  void Show(const LiveFront& front);
  void Show(const std::string& line);

 private:
  absl::Time next_plain_line_ = absl::Now() + absl::Seconds(1);
  absl::Duration plain_period_ = absl::Seconds(1);
};

}  // namespace physarum::cli
