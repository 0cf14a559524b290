#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "common/process.h"

namespace physarum {

// A physarumd for this process alone. It exits when its input closes, and no sooner: it outlasts a
// SIGTERM that reaches us both, and goes, with its socket, even if this process is killed.
class PrivateServer {
 public:
  static absl::StatusOr<std::unique_ptr<PrivateServer>> Start(const std::string& data_dir);
  ~PrivateServer();

  const std::string& address() const { return address_; }

  // An error with its last words, if it has exited.
  absl::Status CheckAlive() const;

 private:
  PrivateServer() = default;

  FileDescriptor log_;
  std::unique_ptr<Process> process_;
  std::string address_;
};

}  // namespace physarum
