#pragma once

#include <functional>
#include <memory>
#include <string>

#include "physarum/v1/optimizer.pb.h"
#include "server/store/store.h"
#include "server/warm_start/importer.h"

namespace physarum::server {

// Gives the problem of an earlier job, or says why the caller cannot have it.
using ProblemOfJob =
    std::function<absl::StatusOr<std::shared_ptr<const core::Problem>>(const std::string& job_id)>;

// Reads the request's files and earlier jobs. An error starts with "warm start" and which one.
absl::StatusOr<WarmStart> ReadWarmStart(const v1::WarmStart& request, const core::Problem& problem,
                                        const ProblemOfJob& problem_of, Store& store);

}  // namespace physarum::server
