#pragma once

#include <string>

namespace physarum {

// Whether only this machine can reach the address: a Unix socket, or HOST:PORT on loopback.
bool IsLocalAddress(const std::string& address);

}  // namespace physarum
