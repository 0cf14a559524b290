#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "core/problem/problem.h"
#include "physarum/v1/optimizer.pb.h"

namespace physarum::server {

// A request for a job, known to be valid.
struct Plan {
  v1::Problem message;  // Its `search` has the defaults filled in.
  std::shared_ptr<const core::Problem> problem;
};

// Errors are INVALID_ARGUMENT, with the field, the cause and, for a file, the line.
absl::StatusOr<Plan> MakePlan(const v1::CreateJobRequest& request);

absl::StatusOr<std::shared_ptr<const core::Problem>> Compile(const v1::Problem& message);

// Requires that the defaults have been filled in.
absl::Status ValidateSearch(const v1::SearchOptions& search);
absl::Status CheckWindow(const core::Problem& problem, const v1::SearchOptions& search);

std::string DescribeCellCount(const core::Grid& grid);

}  // namespace physarum::server
