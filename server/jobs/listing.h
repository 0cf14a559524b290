#pragma once

#include "server/jobs/registry.h"

// The paged calls.
namespace physarum::server {

absl::StatusOr<v1::ListJobsResponse> ListJobs(Registry& registry, const std::string& tenant,
                                              const v1::ListJobsRequest& request);

absl::StatusOr<v1::ListSolutionsResponse> ListSolutions(Registry& registry,
                                                        const std::string& tenant,
                                                        const v1::ListSolutionsRequest& request);

absl::StatusOr<v1::ListEvaluationsResponse> ListEvaluations(
    Registry& registry, const std::string& tenant, const v1::ListEvaluationsRequest& request);

absl::StatusOr<v1::PickSolutionsResponse> PickSolutions(Registry& registry,
                                                        const std::string& tenant,
                                                        const v1::PickSolutionsRequest& request);

}  // namespace physarum::server
