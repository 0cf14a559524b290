#pragma once

#include "client/cli/arguments.h"

// From the flags of `solve`, `submit` and `validate` to a call of CreateJob.
namespace physarum::cli {

// Reads the files. It lacks the reference point.
absl::StatusOr<v1::CreateJobRequest> MakeRequest(const Arguments& arguments);

// Only the server can tell the objectives' names and order.
absl::Status AddReferencePoint(const Client& client, const Arguments& arguments,
                               v1::CreateJobRequest& request);

// Says which file an error's line is in.
absl::StatusOr<v1::CreateJobResponse> Create(const Client& client,
                                             const v1::CreateJobRequest& request,
                                             const Arguments& arguments);

}  // namespace physarum::cli
