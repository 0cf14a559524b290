#pragma once

#include <string>

#include "server/store/store.h"

namespace physarum::server {

// The id of the tenant's one job that has this name, or else of the one whose id starts so. If
// several fit, the error lists them.
absl::StatusOr<std::string> FindByNameOrPrefix(Store& store, const std::string& tenant,
                                               const std::string& reference);

}  // namespace physarum::server
