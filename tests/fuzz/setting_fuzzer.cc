#include <sys/mman.h>
#include <unistd.h>

#include "client/cli/dashboard/gate.h"
#include "common/address.h"
#include "common/file_descriptor.h"
#include "common/sheet/named_values.h"
#include "server/access/gate.h"
#include "tests/fuzz/fuzz.h"

namespace physarum {
namespace {

void ReadAsTokenFile(const std::string& text) {
  const FileDescriptor file(memfd_create("tokens", 0));
  Require(write(file.get(), text.data(), text.size()) == std::ssize(text));
  const auto gate = server::Gate::FromTokenFile(fmt::format("/proc/self/fd/{}", file.get()));
  if (!gate.ok()) {
    RequireClearRefusal(gate.status());
    return;
  }
  Require(!gate->Identify("").ok() && !gate->Identify("Bearer ").ok());
  Require(!gate->Identify("Bearer " + text).ok());
}

void ReadAsServers(const std::string& text) {
  const auto addresses = SplitAddresses(text);
  if (!addresses.ok()) {
    RequireClearRefusal(addresses.status());
    return;
  }
  Require(!addresses->empty() && std::ranges::count(*addresses, "") == 0);
}

void ReadAsWeights(const std::string& text) {
  const auto given = ParseNamedValues("--weights", text);
  const auto values = given.ok() ? ValuesByObjective(*given, {"cost", "a,b"}) : given.status();
  if (!values.ok()) RequireClearRefusal(values.status());
}

// Its lines are where to listen, and then a request's host, origin and secret. Nothing listens.
void ReadAsDashboardRequest(std::string_view text) {
  const auto gate = cli::Gate::Make(TakeLine(text), /*may_leave_loopback=*/true);
  if (!gate.ok()) {
    RequireClearRefusal(gate.status());
    return;
  }
  cli::HttpRequest request;
  request.headers = {{"host", TakeLine(text)}, {"origin", TakeLine(text)}};
  request.query["secret"] = text;
  Require(gate->Refuse(request).has_value());
}

}  // namespace
}  // namespace physarum

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  using namespace physarum;
  const std::string text(AsText(bytes, size));
  ReadAsTokenFile(text);
  ReadAsServers(text);
  ReadAsWeights(text);
  ReadAsDashboardRequest(text);
  return 0;
}
