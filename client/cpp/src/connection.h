#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/security/credentials.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "client/cpp/src/private_server.h"
#include "physarum/client.h"
#include "physarum/v1/optimizer.grpc.pb.h"

namespace physarum {

// The channels to a server, or to several of which one leads, and the one policy for trying again.
// Thread-safe.
class Connection {
 public:
  // Makes one call. It invokes its argument whenever it hears from the server.
  using Attempt = std::function<grpc::Status(const std::function<void()>& heard)>;

  static absl::StatusOr<std::shared_ptr<Connection>> Open(const ClientOptions& options);

  std::shared_ptr<v1::Optimizer::Stub> stub() const;
  std::unique_ptr<grpc::ClientContext> NewContext() const;  // Every call takes one of these.
  const ClientOptions& options() const { return options_; }
  bool is_private() const { return private_server_ != nullptr; }
  void Notify(const std::string& notice) const;

  // Repeats a streaming call while the server is out of reach. Being stopped is not an error.
  absl::Status Persist(const std::stop_token& stop, const Attempt& attempt) const {
    return Retry(options_.reconnect_seconds, stop, attempt);
  }

  template <typename Request, typename Response>
  absl::StatusOr<Response> Call(grpc::Status (v1::Optimizer::Stub::*method)(grpc::ClientContext*,
                                                                            const Request&,
                                                                            Response*),
                                const Request& request) const {
    Response response;
    absl::Status status = CallUnary([&](grpc::ClientContext& context) {
      return (*stub().*method)(&context, request, &response);
    });
    if (!status.ok()) return status;
    return response;
  }

 private:
  struct Server {
    std::shared_ptr<grpc::Channel> channel;
    std::shared_ptr<v1::Optimizer::Stub> stub;
  };

  explicit Connection(ClientOptions options) : options_(std::move(options)) {}
  absl::Status MakeFirstContact() const;
  std::vector<Server> Servers() const;
  std::vector<Server> NewServers() const;
  void FindListener(const std::vector<Server>& servers, size_t first,
                    absl::Duration patience) const;
  void BackOff(size_t failed, absl::Duration longest, const std::stop_token& stop) const;
  absl::Status CallUnary(const std::function<grpc::Status(grpc::ClientContext&)>& call) const;
  absl::Status Retry(double patience_seconds, const std::stop_token& stop,
                     const Attempt& attempt) const;

  const ClientOptions options_;
  std::unique_ptr<PrivateServer> private_server_;
  std::vector<std::string> addresses_;
  std::shared_ptr<grpc::ChannelCredentials> credentials_;
  mutable std::mutex mutex_;
  mutable std::vector<Server> servers_;  // One for each address, under the mutex.
  mutable std::atomic<size_t> current_ = 0;
};

}  // namespace physarum
