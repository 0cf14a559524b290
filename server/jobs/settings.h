#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/problem.h"
#include "physarum/v1/optimizer.pb.h"

// The settings of a job that can change after it has started.
namespace physarum::server {

enum class SettingsChange {
  kNone,
  kLimits,  // The search never knew them, and goes on as it would have.
  kSearch,  // It must start afresh.
};

absl::StatusOr<SettingsChange> ApplySettings(const v1::UpdateJobRequest& request,
                                             const core::Problem& problem, v1::Job& status);

// Gives a new job its problem's thresholds and targets.
void SetGoals(const core::Problem& problem, v1::Job& status);

// Those in force, as SearchSpace has them.
std::vector<double> ThresholdsOf(const v1::Job& status, const core::Problem& problem);

// Those in force.
class Targets {
 public:
  Targets(const v1::Job& status, const core::Problem& problem);

  bool empty() const { return targets_.empty(); }
  bool AreMetBy(const core::Evaluation& solution) const;  // Never, if there are none.

 private:
  struct Target {
    size_t objective = 0;
    double sign = 1;  // That which minimises it.
    double value = 0;
  };

  std::vector<Target> targets_;
};

}  // namespace physarum::server
