#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/cli/evaluators/deck/log_scanner.h"
#include "client/cli/evaluators/deck/read_rule.h"

namespace physarum::cli {

// What one rule found in one run.
struct Reading {
  const ReadRule* rule = nullptr;
  std::string source;  // Such as "standard output".
  std::optional<LogMatch> match;
  absl::StatusOr<double> number = absl::UnknownError("");  // Finite, or else why there is none.
};

// Applies the rules to one run. They must outlive it and its readings.
class ResultFinder {
 public:
  explicit ResultFinder(const std::vector<ReadRule>& rules);

  // Once the run has ended. In the order of the rules. An error is our own, and not the run's.
  absl::StatusOr<std::vector<Reading>> Finish(const std::string& folder);

  LogScanner output;
  LogScanner errors;  // Counts only for a rule that finds nothing in `output`.

 private:
  const std::vector<ReadRule>& rules_;
};

}  // namespace physarum::cli
