#include "server/access/stream_quota.h"

#include "common/status.h"

namespace physarum::server {

absl::StatusOr<StreamTicket> StreamQuota::Admit(const std::string& tenant) {
  const std::lock_guard lock(mutex_);
  auto& [name, count] = *by_tenant_.try_emplace(tenant).first;
  if (total_ >= most_) {
    return Error(absl::StatusCode::kResourceExhausted,
                 "the server already has {} streams, which is its --max-streams", total_);
  }
  if (count >= most_for_a_tenant_) {
    return Error(absl::StatusCode::kResourceExhausted,
                 "you already have {} streams, which is the server's --max-tenant-streams", count);
  }
  ++total_;
  ++count;
  return StreamTicket(&name, [this](const std::string* owner) {
    const std::lock_guard releasing(mutex_);
    --total_;
    --by_tenant_[*owner];
  });
}

size_t StreamQuota::open_streams() {
  const std::lock_guard lock(mutex_);
  return total_;
}

}  // namespace physarum::server
