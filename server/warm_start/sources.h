#pragma once

#include <functional>
#include <memory>
#include <string>

#include "physarum/v1/optimizer.pb.h"
#include "server/store/store.h"
#include "server/warm_start/importer.h"

namespace physarum::server {

struct EarlierJob {
  std::string id;
  std::shared_ptr<const core::Problem> problem;
};

// Finds the job that a request names, or says why the caller cannot have it.
using FindEarlierJob = std::function<absl::StatusOr<EarlierJob>(const std::string& reference)>;

// Reads the request's files and earlier jobs. An error starts with "warm start" and which one.
// A noisy job wants `keeps_repeats`, and must then give each repeat a key of its own.
absl::StatusOr<WarmStart> ReadWarmStart(const v1::WarmStart& request, const core::Problem& problem,
                                        const FindEarlierJob& find_job, Store& store,
                                        bool keeps_repeats);

}  // namespace physarum::server
