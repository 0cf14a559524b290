#pragma once

#include "absl/status/statusor.h"
#include "physarum/v1/problem.pb.h"
#include "server/problem/document.h"

namespace physarum::server {

// Checks keys and types, and leaves meaning to core. Errors name their field (see field_error.h).
absl::StatusOr<v1::Problem> ReadProblem(const Node& document);

}  // namespace physarum::server
