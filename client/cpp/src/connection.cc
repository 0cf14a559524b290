#include "client/cpp/src/connection.h"

#include <grpcpp/create_channel.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <iterator>
#include <random>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "common/address.h"
#include "common/files.h"
#include "common/sleep.h"
#include "common/status.h"
#include "common/text.h"
#include "common/tls.h"

namespace physarum {
namespace {

constexpr absl::Duration kFirstBackOff = absl::Milliseconds(50);
// Well within the time for which a restarted server keeps a worker's cells.
constexpr absl::Duration kLongestBackOff = absl::Milliseconds(400);
// Long enough for a restart, and short enough for someone at a prompt.
constexpr double kUnaryPatienceSeconds = 15;
constexpr absl::Duration kUnaryDeadline = absl::Minutes(5);

constexpr size_t kLargestPemFile = 1 << 20;
constexpr size_t kLongestWorkerName = 200;

std::string UsualWorkerName() {
  if (const char* name = std::getenv("PHYSARUM_WORKER"); name != nullptr && *name != 0) return name;
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return fmt::format("{}:{}", host.data(), getpid());
}

// A private server needs no credentials, so it is given none.
ClientOptions WithEnvironment(ClientOptions options) {
  const auto fill = [&](std::string& option, const char* variable) {
    if (const char* value = std::getenv(variable); value != nullptr && option.empty())
      option = value;
    if (options.server.empty()) option.clear();
  };
  fill(options.token, "PHYSARUM_TOKEN");
  fill(options.tls_ca, "PHYSARUM_TLS_CA");
  fill(options.tls_cert, "PHYSARUM_CLIENT_CERT");
  fill(options.tls_key, "PHYSARUM_CLIENT_KEY");
  absl::StripAsciiWhitespace(&options.token);
  if (options.worker.empty()) options.worker = UsualWorkerName();
  options.worker = Abridge(options.worker, kLongestWorkerName);
  return options;
}

absl::StatusOr<std::string> ReadPem(const std::string& path) {
  if (path.empty()) return "";
  ASSIGN_OR_RETURN(std::string pem, ReadFile(path, kLargestPemFile));
  if (pem.find("-----BEGIN ") == std::string::npos) return Invalid("{} is not a PEM file", path);
  return pem;
}

bool UsesTls(const ClientOptions& options) {
  return !options.tls_ca.empty() || !options.tls_cert.empty();
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> CredentialsFor(
    const ClientOptions& options) {
  if (!std::ranges::all_of(options.token, absl::ascii_isgraph)) {
    return Invalid("the token may hold only ASCII letters, digits and punctuation");
  }
  if (options.tls_cert.empty() != options.tls_key.empty()) {
    return Invalid("a client certificate and its key go together");
  }
  if (!UsesTls(options)) return grpc::InsecureChannelCredentials();
  KeepOpenSslAliveAtExit();
  grpc::SslCredentialsOptions tls;
  ASSIGN_OR_RETURN(tls.pem_root_certs, ReadPem(options.tls_ca));
  ASSIGN_OR_RETURN(tls.pem_cert_chain, ReadPem(options.tls_cert));
  ASSIGN_OR_RETURN(tls.pem_private_key, ReadPem(options.tls_key));
  return grpc::SslCredentials(tls);
}

grpc::ChannelArguments ChannelArgumentsFor(const std::string& address, bool has_others) {
  grpc::ChannelArguments arguments;
  if (IsLocalAddress(address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS,
                   static_cast<int>(absl::ToInt64Milliseconds(kLongestBackOff)));
  // A server may come back at a new address under the same name.
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 500);
  // A frozen server is worth leaving early only if there is another to go to.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, has_others ? 5'000 : 30'000);
  if (has_others) {
    arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 2'000);
    arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 2'000);  // It is the time to connect.
  }
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetMaxReceiveMessageSize(64 << 20);  // For GetJob with a large problem.
  return arguments;
}

// A server that dies mid-call shows as any of these, according to the moment.
bool IsLostConnection(grpc::StatusCode code) {
  return code == grpc::UNAVAILABLE || code == grpc::CANCELLED || code == grpc::UNKNOWN ||
         code == grpc::INTERNAL;
}

absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace

absl::StatusOr<std::shared_ptr<Connection>> Connection::Open(const ClientOptions& given) {
  std::shared_ptr<Connection> connection(new Connection(WithEnvironment(given)));
  const ClientOptions& options = connection->options_;
  ASSIGN_OR_RETURN(connection->credentials_, CredentialsFor(options));
  std::vector<std::string>& addresses = connection->addresses_;
  if (options.server.empty()) {
    ASSIGN_OR_RETURN(connection->private_server_, PrivateServer::Start(options.data_dir));
    addresses = {connection->private_server_->address()};
  } else {
    ASSIGN_OR_RETURN(addresses, SplitAddresses(options.server));
  }
  for (const std::string& address : addresses) {
    if (address.starts_with("http://") || address.starts_with("https://")) {
      return Invalid("a server's address is HOST:PORT, with no http:// or https://");
    }
  }
  connection->servers_ = connection->NewServers();
  if (connection->is_private()) return connection;
  if (!options.data_dir.empty()) {
    return Invalid("give a server's address or a data directory for a private one, not both");
  }
  if (!options.token.empty() && !UsesTls(options) &&
      !std::ranges::all_of(addresses, IsLocalAddress)) {
    connection->Notify("the token goes unencrypted, since no TLS authority is given");
  }
  RETURN_IF_ERROR(connection->MakeFirstContact());
  return connection;
}

std::shared_ptr<v1::Optimizer::Stub> Connection::stub() const {
  const std::lock_guard lock(mutex_);
  return servers_[current_].stub;
}

std::vector<Connection::Server> Connection::Servers() const {
  const std::lock_guard lock(mutex_);
  return servers_;
}

std::vector<Connection::Server> Connection::NewServers() const {
  std::vector<Server> servers;
  for (const std::string& address : addresses_) {
    const auto channel = grpc::CreateCustomChannel(
        address, credentials_, ChannelArgumentsFor(address, addresses_.size() > 1));
    servers.push_back({channel, v1::Optimizer::NewStub(channel)});
  }
  return servers;
}

// Only the leader listens, so it becomes the current server. `servers` go through the addresses in
// order, once or more.
void Connection::FindListener(const std::vector<Server>& servers, size_t first,
                              absl::Duration patience) const {
  const absl::Time deadline = absl::Now() + patience;
  const absl::Duration turn = servers.size() > 1 ? absl::Milliseconds(10) : patience;
  for (size_t i = first; i < first + servers.size() || absl::Now() < deadline; ++i) {
    const Server& server = servers[i % servers.size()];
    // A channel that nobody waits on connects only when gRPC next polls it, seconds later.
    if (server.channel->WaitForConnected(absl::ToChronoTime(absl::Now() + turn))) {
      const std::lock_guard lock(mutex_);
      current_ = i % addresses_.size();
      servers_[current_] = server;
      return;
    }
  }
}

// Varied, as gRPC's own tries are, so that a thousand workers do not all come back at once.
void Connection::BackOff(size_t failed, absl::Duration longest, const std::stop_token& stop) const {
  std::vector<Server> servers = Servers();
  const bool was_connected = std::ranges::any_of(servers, [](const Server& server) {
    return server.channel->GetState(/*try_to_connect=*/true) == GRPC_CHANNEL_READY;
  });
  if (was_connected) {
    const double share = 0.5 + 0.5 * std::random_device()() / std::random_device::max();
    SleepUnlessStopped(absl::ToChronoNanoseconds(longest * share), stop);
    if (servers.size() == 1) return;
  }
  // While a name does not resolve, an old channel's pauses between look-ups grow to two minutes.
  if (longest == kLongestBackOff && !std::ranges::all_of(addresses_, IsLocalAddress)) {
    std::ranges::move(NewServers(), std::back_inserter(servers));
  }
  FindListener(servers, failed + 1, longest);
}

absl::Status Connection::MakeFirstContact() const {
  const absl::Time deadline = absl::Now() + absl::Seconds(options_.connect_seconds);
  v1::ListJobsRequest request;
  request.set_page_size(1);
  grpc::Status status;
  do {
    // A call would wait on a server that is frozen, or whose machine is gone.
    if (addresses_.size() > 1) FindListener(Servers(), current_, deadline - absl::Now());
    const size_t tried = current_;
    const auto context = NewContext();
    context->set_deadline(absl::ToChronoTime(deadline + absl::Seconds(options_.connect_seconds)));
    v1::ListJobsResponse response;
    status = stub()->ListJobs(context.get(), request, &response);
    if (!IsLostConnection(status.error_code()) && status.error_code() != grpc::DEADLINE_EXCEEDED) {
      return FromGrpc(status);
    }
    BackOff(tried, 2 * kFirstBackOff, {});
  } while (absl::Now() < deadline);
  return Error(absl::StatusCode::kUnavailable,
               "cannot reach a server at {}. Is physarumd running, and {}? ({})", options_.server,
               UsesTls(options_) ? "do the certificates match" : "does it want --tls-ca",
               status.error_message());
}

std::unique_ptr<grpc::ClientContext> Connection::NewContext() const {
  auto context = std::make_unique<grpc::ClientContext>();
  if (!options_.token.empty()) context->AddMetadata("authorization", "Bearer " + options_.token);
  return context;
}

void Connection::Notify(const std::string& notice) const {
  if (options_.on_notice) options_.on_notice(notice);
}

absl::Status Connection::CallUnary(
    const std::function<grpc::Status(grpc::ClientContext&)>& call) const {
  return Retry(std::min(kUnaryPatienceSeconds, options_.reconnect_seconds), {},
               [&](auto& /*heard*/) {
                 const auto context = NewContext();
                 context->set_deadline(absl::ToChronoTime(absl::Now() + kUnaryDeadline));
                 return call(*context);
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
    const size_t tried = current_;
    const grpc::Status status = attempt(heard);
    if (status.ok() || stop.stop_requested()) break;
    if (!IsLostConnection(status.error_code())) return FromGrpc(status);
    if (is_private()) RETURN_IF_ERROR(private_server_->CheckAlive());
    if (!lost_since) {
      lost_since = absl::Now();
      Notify("lost the server; trying again");
    }
    if (absl::Now() - *lost_since >= absl::Seconds(patience_seconds)) {
      return Error(absl::StatusCode::kUnavailable, "lost the server: {}", status.error_message());
    }
    BackOff(tried, back_off, stop);
    back_off = std::min(2 * back_off, kLongestBackOff);
  }
  return absl::OkStatus();
}

}  // namespace physarum
