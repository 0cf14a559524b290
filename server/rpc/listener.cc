#include "server/rpc/listener.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <utility>

#include "absl/strings/strip.h"
#include "common/status.h"
#include "server/log.h"
#include "server/rpc/interceptor.h"

namespace physarum::server {
namespace {

constexpr int kLargestRequestBytes = 64 << 20;
constexpr int kMostUnaryCallsAtOnce = 2048;

void Configure(grpc::ServerBuilder& builder) {
  // Otherwise a second server would silently share the port.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Finds peers that vanished without closing, and lets clients do the same on a quiet stream.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 4'000);
  // With the usual two, a thread is started and ended for many a call.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 8);
  builder.SetMaxReceiveMessageSize(kLargestRequestBytes);
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(kMostUnaryCallsAtOnce));
}

// gRPC would take a Unix socket from the server that has it.
bool IsSocketInUse(const std::string& address) {
  if (!address.starts_with("unix:")) return false;
  sockaddr_un path{.sun_family = AF_UNIX};
  address.copy(path.sun_path, sizeof(path.sun_path) - 1, address.find(':') + 1);
  const FileDescriptor probe(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  return connect(probe.get(), reinterpret_cast<const sockaddr*>(&path), sizeof(path)) == 0;
}

absl::Status CannotListen(const std::string& address) {
  return Error(absl::StatusCode::kUnavailable,
               "cannot listen on {}: the address is in use, or is not one of this machine's",
               address);
}

}  // namespace

void SetUpGrpc() {
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
#ifdef PHYSARUM_CAN_REDIRECT_GRPC_LOG
  gpr_set_log_function([](gpr_log_func_args* line) {
    Log(Severity::kWarning, "from gRPC", {{"text", line->message}});
  });
#endif
}

std::string WithPort(const std::string& address, int port) {
  if (!address.ends_with(":0") || address.starts_with("unix:")) return address;
  return address.substr(0, address.size() - 1) + std::to_string(port);
}

absl::StatusOr<Listener> Listen(const std::string& address,
                                const std::shared_ptr<grpc::ServerCredentials>& credentials,
                                grpc::Service* service, const Gate* gate, Metrics& metrics) {
  if (IsSocketInUse(address)) return CannotListen(address);
  grpc::ServerBuilder builder;
  Configure(builder);
  Intercept(builder, gate, metrics);
  if (service != nullptr) builder.RegisterService(service);
  int port = 0;
  builder.AddListeningPort(address, credentials, &port);
  std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  if (!server) return CannotListen(address);
  return Listener{std::move(server), WithPort(address, port)};
}

absl::StatusOr<Reservation> Reserve(const std::string& address) {
  if (IsSocketInUse(address)) return CannotListen(address);
  if (address.starts_with("unix")) return Reservation{FileDescriptor(), address};
  const size_t colon = address.rfind(':');
  if (colon == std::string::npos) return CannotListen(address);
  const std::string host(
      absl::StripSuffix(absl::StripPrefix(absl::string_view(address).substr(0, colon), "["), "]"));
  const addrinfo wanted{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), address.c_str() + colon + 1, &wanted, &found) != 0) {
    return CannotListen(address);
  }
  const std::shared_ptr<addrinfo> owner(found, freeaddrinfo);
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    FileDescriptor bound(socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const int yes = 1;  // gRPC may then bind it too, since this socket never listens.
    setsockopt(bound.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
    if (bind(bound.get(), each->ai_addr, each->ai_addrlen) != 0) continue;
    sockaddr_in6 chosen{};  // Either family has its port in this place.
    socklen_t size = sizeof(chosen);
    getsockname(bound.get(), reinterpret_cast<sockaddr*>(&chosen), &size);
    return Reservation{std::move(bound), WithPort(address, ntohs(chosen.sin6_port))};
  }
  return CannotListen(address);
}

}  // namespace physarum::server
