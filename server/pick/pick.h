#pragma once

#include "server/pick/front_file.h"

namespace physarum::server {

// Leaves in `menu` only what the request's bounds and rule choose, best first by the first
// objective. Returns the response without its solutions.
absl::StatusOr<v1::PickSolutionsResponse> Pick(const v1::PickSolutionsRequest& request, Menu& menu);

}  // namespace physarum::server
