#include "client/cpp/src/connection.h"

#include <grpcpp/create_channel.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <random>

#include "absl/time/clock.h"
#include "common/status.h"

namespace physarum {
namespace {

constexpr absl::Duration kFirstBackOff = absl::Milliseconds(50);
// Well within the time for which a restarted server keeps a worker's cells.
constexpr absl::Duration kLongestBackOff = absl::Milliseconds(800);
// Long enough for a restart, and short enough for someone at a prompt.
constexpr double kUnaryPatienceSeconds = 15;
constexpr absl::Duration kUnaryDeadline = absl::Minutes(5);

bool IsLocal(const std::string& address) {
  return address.starts_with("unix:") || address.starts_with("127.") ||
         address.starts_with("localhost:") || address.starts_with("[::1]");
}

grpc::ChannelArguments ChannelArgumentsFor(const std::string& address) {
  grpc::ChannelArguments arguments;
  if (IsLocal(address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 800);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetMaxReceiveMessageSize(64 << 20);  // For GetJob with a large problem.
  return arguments;
}

// A server that dies mid-call shows as any of these, according to the moment.
bool IsLostConnection(grpc::StatusCode code) {
  return code == grpc::UNAVAILABLE || code == grpc::CANCELLED || code == grpc::UNKNOWN ||
         code == grpc::INTERNAL;
}

// Varied, so that a thousand workers do not all come back at once.
void BackOff(absl::Duration longest, const std::stop_token& stop) {
  const double share = 0.5 + 0.5 * std::random_device()() / std::random_device::max();
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, absl::ToChronoMicroseconds(longest * share),
                                         [] { return false; });
}

}  // namespace

absl::StatusOr<std::shared_ptr<Connection>> Connection::Open(const ClientOptions& options) {
  std::shared_ptr<Connection> connection(new Connection(options));
  std::string address = options.server;
  if (address.empty()) {
    ASSIGN_OR_RETURN(connection->private_server_, PrivateServer::Start(options.data_directory));
    address = connection->private_server_->address();
  } else if (!options.data_directory.empty()) {
    return Invalid("give a server's address or a data directory for a private one, not both");
  }
  const auto channel = grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(),
                                                 ChannelArgumentsFor(address));
  const absl::Time deadline = absl::Now() + absl::Seconds(options.connect_seconds);
  if (!connection->is_private() && !channel->WaitForConnected(absl::ToChronoTime(deadline))) {
    return Error(absl::StatusCode::kUnavailable, "no server answers at {}; is physarumd running?",
                 address);
  }
  connection->stub_ = v1::Optimizer::NewStub(channel);
  return connection;
}

void Connection::Notify(const std::string& notice) const {
  if (options_.on_notice) options_.on_notice(notice);
}

absl::Status Connection::CallUnary(
    const std::function<grpc::Status(grpc::ClientContext&)>& call) const {
  return Retry(std::min(kUnaryPatienceSeconds, options_.reconnect_seconds), {},
               [&](auto& /*heard*/) {
                 grpc::ClientContext context;
                 context.set_deadline(absl::ToChronoTime(absl::Now() + kUnaryDeadline));
                 return call(context);
               });
}

absl::Status Connection::Retry(double patience_seconds, const std::stop_token& stop,
                               const Attempt& attempt) const {
  std::optional<absl::Time> lost_since;
  absl::Duration back_off = kFirstBackOff;
  const std::function<void()> heard = [&] {
    if (std::exchange(lost_since, std::nullopt)) Notify("the server is back");
    back_off = kFirstBackOff;
  };
  while (!stop.stop_requested()) {
    const grpc::Status status = attempt(heard);
    if (status.ok() || stop.stop_requested()) break;
    const auto code = static_cast<absl::StatusCode>(status.error_code());
    if (!IsLostConnection(status.error_code())) return absl::Status(code, status.error_message());
    if (is_private()) RETURN_IF_ERROR(private_server_->CheckAlive());
    if (!lost_since) {
      lost_since = absl::Now();
      Notify("lost the server; trying again");
    }
    if (absl::Now() - *lost_since >= absl::Seconds(patience_seconds)) {
      return Error(absl::StatusCode::kUnavailable, "lost the server: {}", status.error_message());
    }
    BackOff(back_off, stop);
    back_off = std::min(2 * back_off, kLongestBackOff);
  }
  return absl::OkStatus();
}

}  // namespace physarum
