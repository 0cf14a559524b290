#include "client/cli/dashboard/gate.h"

#include <arpa/inet.h>
#include <unistd.h>

#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "common/address.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr size_t kSecretBytes = 16;
constexpr int kHighestPort = 65535;

bool IsNumericHost(const std::string& host) {
  in6_addr number{};
  if (!host.starts_with('[')) return inet_pton(AF_INET, host.c_str(), &number) == 1;
  return host.ends_with(']') &&
         inet_pton(AF_INET6, host.substr(1, host.size() - 2).c_str(), &number) == 1;
}

std::string NameOfThisMachine() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return absl::AsciiStrToLower(name.data());
}

// In a time that does not tell how much of it is right.
bool IsTheSecret(const std::string& given, const std::string& secret) {
  if (given.size() != secret.size()) return false;
  int differences = 0;
  for (size_t i = 0; i < secret.size(); ++i) differences |= given[i] ^ secret[i];
  return differences == 0;
}

}  // namespace

absl::StatusOr<Gate> Gate::Make(const std::string& listen, bool may_leave_loopback) {
  Gate gate;
  const size_t colon = listen.rfind(':');
  gate.host_ = listen.substr(0, colon);
  if (gate.host_ == "localhost") gate.host_ = "127.0.0.1";
  if (colon == std::string::npos || !IsNumericHost(gate.host_) ||
      !absl::SimpleAtoi(listen.substr(colon + 1), &gate.port_) || gate.port_ < 0 ||
      gate.port_ > kHighestPort) {
    return Invalid(
        "--listen: {} is not an IP address or localhost with a port, as in 127.0.0.1:8080",
        Quote(listen));
  }
  if (!gate.is_on_loopback() && !may_leave_loopback) {
    return Invalid(
        "--listen: other machines can reach {}, and the dashboard has no TLS. Use an SSH tunnel to "
        "127.0.0.1, or give --insecure",
        listen);
  }
  std::string bytes(kSecretBytes, '\0');
  if (getentropy(bytes.data(), bytes.size()) != 0) {
    return absl::InternalError("the system gives no random bytes for the dashboard's secret");
  }
  gate.secret_ = absl::BytesToHexString(bytes);
  return gate;
}

bool Gate::is_on_loopback() const { return IsLocalAddress(host_ + ":0"); }

std::string Gate::UrlAt(int port) const {
  const bool is_any = host_ == "0.0.0.0" || host_ == "[::]";
  return fmt::format("http://{}:{}/?secret={}", is_any ? NameOfThisMachine() : host_, port,
                     secret_);
}

std::optional<HttpResponse> Gate::Refuse(const HttpRequest& request) const {
  const auto host = request.headers.find("host");
  const auto origin = request.headers.find("origin");
  if (host == request.headers.end() || !IsOwnHost(host->second)) {
    return HttpResponse{403, "That is not this dashboard's host name.\n"};
  }
  if (origin != request.headers.end() && origin->second != "http://" + host->second) {
    return HttpResponse{403, "Other sites may not call this dashboard.\n"};
  }
  if (IsTheSecret(request.Parameter("secret"), secret_)) return std::nullopt;
  return HttpResponse{401, "Open the whole address that physarum printed, with its secret.\n"};
}

// Another site can point a name of its own at this machine. The port is free, for tunnels.
bool Gate::IsOwnHost(const std::string& header) const {
  const std::string name =
      absl::AsciiStrToLower(header.ends_with(']') ? header : header.substr(0, header.rfind(':')));
  if (name == "localhost" || (IsNumericHost(name) && IsLocalAddress(name + ":0"))) return true;
  return !is_on_loopback() && (IsNumericHost(name) || name == NameOfThisMachine());
}

}  // namespace physarum::cli
