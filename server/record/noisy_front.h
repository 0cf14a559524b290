#pragma once

#include <map>
#include <vector>

#include "core/noise/estimator.h"
#include "server/record/front_feed.h"

namespace physarum::server {

// The front of a noisy job: each solution is a cell's first result, with estimates for outputs.
// `results` are by number, so that the order in which they came makes no difference.
std::vector<Solution> EstimateFront(const core::Problem& problem,
                                    const std::map<uint64_t, Solution>& results,
                                    core::Estimator& estimator);

}  // namespace physarum::server
