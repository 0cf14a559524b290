#pragma once

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/dashboard/http_server.h"

namespace physarum::cli {

// Where the dashboard listens, and whom it lets in.
class Gate {
 public:
  // `listen` is HOST:PORT. The secret is new each time.
  static absl::StatusOr<Gate> Make(const std::string& listen, bool may_leave_loopback);

  const std::string& host() const { return host_; }  // A numeric address.
  int port() const { return port_; }
  bool is_on_loopback() const;

  // With the secret.
  std::string UrlAt(int port) const;

  // The answer to a request that is to get no further.
  std::optional<HttpResponse> Refuse(const HttpRequest& request) const;

 private:
  Gate() = default;
  bool IsOwnHost(const std::string& header) const;

  std::string host_;
  int port_ = 0;
  std::string secret_;
};

}  // namespace physarum::cli
