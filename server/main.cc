#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <iostream>

#include "absl/cleanup/cleanup.h"
#include "common/file_descriptor.h"
#include "common/status.h"
#include "server/flags.h"
#include "server/log.h"
#include "server/operations/health.h"
#include "server/server.h"
#include "server/store/sqlite_store.h"

namespace physarum::server {
namespace {

// Must come before any thread starts, since threads inherit the mask.
FileDescriptor CatchStopSignals(bool is_private) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A write past a size limit should fail like any other.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  if (is_private) sigaddset(&signals, SIGHUP);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  // A scheduler signals every process at once, and a private server's owner then needs it to save
  // the results. So that one stops only when its input ends.
  return FileDescriptor(is_private ? -1 : signalfd(-1, &signals, SFD_CLOEXEC));
}

void AwaitStop(const FileDescriptor& signals, bool or_end_of_input) {
  std::array<pollfd, 2> sources = {
      {{signals.get(), POLLIN}, {or_end_of_input ? STDIN_FILENO : -1, POLLIN}}};
  while (sources[0].revents == 0) {
    char ignored = 0;
    if (poll(sources.data(), sources.size(), -1) <= 0 || sources[1].revents == 0) continue;
    if (read(STDIN_FILENO, &ignored, 1) <= 0) return;
  }
}

// A new directory that only its owner can enter, with a path short enough for a socket.
absl::StatusOr<std::string> MakeSocketDirectory() {
  constexpr size_t kLongestPath = 90;
  const char* preferred = std::getenv("TMPDIR");
  for (const char* parent :
       {preferred != nullptr && *preferred == '/' ? preferred : "/tmp", "/tmp"}) {
    std::string path = std::string(parent) + "/physarum-XXXXXX";
    if (path.size() <= kLongestPath && mkdtemp(path.data()) != nullptr) return path;
  }
  return absl::UnavailableError("cannot make a directory for the socket; set TMPDIR");
}

absl::Status Serve(ServerOptions options, bool is_private) {
  const FileDescriptor signals = CatchStopSignals(is_private);
  RaiseDescriptorLimit();  // Each worker takes one.
  std::string socket_directory;
  const absl::Cleanup remove_socket = [&] {
    std::error_code ignored;
    if (!socket_directory.empty()) std::filesystem::remove_all(socket_directory, ignored);
  };
  if (is_private) {
    ASSIGN_OR_RETURN(socket_directory, MakeSocketDirectory());
    options.listen = "unix:" + socket_directory + "/socket";
    options.jobs.restart_grace_seconds = 0;  // Its workers went with its last parent.
  }
  ASSIGN_OR_RETURN(const std::unique_ptr<Server> server, Server::Start(options));
  if (options.data_directory.empty()) {
    Log(Severity::kWarning, "there is no --data-dir, so jobs will be lost when the server stops");
  }
  std::cout << "listening on " << server->address() << '\n' << std::flush;
  AwaitStop(signals, is_private);
  Log(Severity::kInfo, "stopping");
  return absl::OkStatus();
}

absl::Status Run(const Flags& flags) {
  SetLeastSeverity(flags.is_private ? Severity::kError : flags.log_level);
  const ServerOptions& options = flags.server;
  if (flags.check_health) {
    return CheckHealth(options.health_listen.empty() ? options.listen : options.health_listen);
  }
  if (!flags.back_up_to.empty()) return BackUpSqliteStore(options.data_directory, flags.back_up_to);
  return Serve(options, flags.is_private);
}

}  // namespace
}  // namespace physarum::server

int main(int argc, char** argv) {
  physarum::server::Flags flags;
  if (const std::optional<int> exit_code = physarum::server::ParseFlags(argc, argv, flags)) {
    return *exit_code;
  }
  const absl::Status status = physarum::server::Run(flags);
  if (status.ok()) return 0;
  std::cerr << "physarumd: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? 2 : 1;
}
