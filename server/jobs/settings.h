#pragma once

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

}  // namespace physarum::server
