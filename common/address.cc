#include "common/address.h"

#include <arpa/inet.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "common/status.h"

namespace physarum {
namespace {

bool IsSocket(const std::string& address) {
  return address.starts_with("unix:") || address.starts_with("unix-abstract:");
}

// Empty if it ends in no number.
std::string PortOf(const std::string& address) {
  const size_t colon = address.rfind(':');
  if (IsSocket(address) || colon == std::string::npos) return "";
  const std::string port = address.substr(colon + 1);
  const auto digits = port.begin() + (port.starts_with('-') ? 1 : 0);
  return std::all_of(digits, port.end(), absl::ascii_isdigit) ? port : "";
}

}  // namespace

bool IsLocalAddress(const std::string& address) {
  const std::string host = address.substr(0, address.rfind(':'));
  if (address.starts_with("unix:") || host == "localhost" || host == "[::1]") return true;
  in_addr number{};
  return inet_pton(AF_INET, host.c_str(), &number) == 1 && ntohl(number.s_addr) >> 24 == 127;
}

absl::Status CheckPort(const std::string& address) {
  const std::string port = PortOf(address);
  uint32_t number = 0;
  if (port.empty() || (absl::SimpleAtoi(port, &number) && number <= 65535)) return absl::OkStatus();
  return Invalid("{}: a port is a number from 0 to 65535", address);
}

absl::StatusOr<std::vector<std::string>> SplitAddresses(const std::string& list) {
  if (list.starts_with("ipv4:") || list.starts_with("ipv6:")) return std::vector{list};
  std::vector<std::string> addresses;
  for (const absl::string_view piece : absl::StrSplit(list, ',')) {
    std::string address(absl::StripAsciiWhitespace(piece));
    if (!addresses.empty() && IsSocket(addresses.back()) && !IsSocket(address) &&
        PortOf(address).empty()) {
      addresses.back() += "," + std::string(piece);
      continue;
    }
    if (address.empty()) return Invalid("the list of servers \"{}\" has an empty entry", list);
    RETURN_IF_ERROR(CheckPort(address));
    addresses.push_back(std::move(address));
  }
  return addresses;
}

}  // namespace physarum
