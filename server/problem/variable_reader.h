#pragma once

#include <string>

#include "absl/status/status.h"
#include "physarum/v1/problem.pb.h"
#include "server/problem/document.h"

namespace physarum::server {

// The file gives a variable's kind by its keys, where the message has a oneof.
absl::Status ReadVariable(const Node& node, const std::string& field, v1::Variable& variable);

}  // namespace physarum::server
