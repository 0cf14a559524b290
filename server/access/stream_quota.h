#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"

namespace physarum::server {

// Points to a stream's tenant, and counts against the caps for as long as it is held.
using StreamTicket = std::shared_ptr<const std::string>;

// Caps the streams of the server and of each tenant. It must outlive its tickets. Thread-safe.
class StreamQuota {
 public:
  StreamQuota(size_t most, size_t most_for_a_tenant)
      : most_(most), most_for_a_tenant_(most_for_a_tenant) {}

  absl::StatusOr<StreamTicket> Admit(const std::string& tenant);
  size_t open_streams();

 private:
  const size_t most_;
  const size_t most_for_a_tenant_;

  std::mutex mutex_;  // Guards all below.
  size_t total_ = 0;
  std::map<std::string, size_t> by_tenant_;
};

}  // namespace physarum::server
