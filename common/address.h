#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace physarum {

// Whether only this machine can reach the address: a Unix socket, or HOST:PORT on loopback.
bool IsLocalAddress(const std::string& address);

// gRPC would take a port above 65535 for another one.
absl::Status CheckPort(const std::string& address);

// The servers of a list such as "a:1,b:1". A comma within a socket's path does not part it, and nor
// do those of gRPC's own lists, such as "ipv4:10.0.0.1:1,10.0.0.2:1".
absl::StatusOr<std::vector<std::string>> SplitAddresses(const std::string& list);

}  // namespace physarum
