#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <iostream>

#include "absl/cleanup/cleanup.h"
#include "common/address.h"
#include "common/file_descriptor.h"
#include "common/status.h"
#include "common/tls.h"
#include "server/flags.h"
#include "server/log.h"
#include "server/moving.h"
#include "server/operations/health.h"
#include "server/server.h"
#include "server/store/postgres/address.h"
#include "server/store/sqlite/data_directory.h"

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

// A new directory that only its owner can enter, with a path short enough for a socket, and
// nothing in it that gRPC would read as a part of an address.
absl::StatusOr<std::string> MakeSocketDirectory() {
  constexpr size_t kLongestPath = 90;
  const char* preferred = std::getenv("TMPDIR");
  for (const char* parent :
       {preferred != nullptr && *preferred == '/' ? preferred : "/tmp", "/tmp"}) {
    std::string path = std::string(parent) + "/physarum-XXXXXX";
    const bool fits =
        path.size() <= kLongestPath && path.find_first_of("%,#?") == std::string::npos;
    if (fits && mkdtemp(path.data()) != nullptr) return path;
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
  if (options.data_directory.empty() && options.database.empty()) {
    Log(Severity::kWarning, "there is no --data-dir, so jobs will be lost when the server stops");
  }
  std::cout << (server->began_as_leader() ? "listening on " : "standing by for ")
            << server->address() << '\n'
            << std::flush;
  AwaitStop(signals, is_private);
  Log(Severity::kInfo, "stopping");
  return absl::OkStatus();
}

absl::Status Copy(const ServerOptions& options, const std::string& destination) {
  ASSIGN_OR_RETURN(const CopySummary copied, CopyStoreTo(options, destination));
  std::cout << fmt::format("copied and verified: jobs {}, of them running {}, rows {}\n",
                           copied.jobs, copied.running_jobs, copied.rows);
  return absl::OkStatus();
}

absl::Status BackUp(const ServerOptions& options, const std::string& destination) {
  if (!options.database.empty()) return Invalid("--back-up-to is for --data-dir; use pg_dump");
  if (options.data_directory.empty()) return Invalid("--back-up-to requires --data-dir");
  if (LooksLikeADatabase(destination))
    return Invalid("--back-up-to takes a directory; see --copy-to");
  return BackUpSqliteStore(options.data_directory, destination);
}

absl::Status CheckPlaces(const ServerOptions& options) {
  if (LooksLikeADatabase(options.data_directory)) {
    return Invalid("--data-dir takes a directory; give a database's address to --database");
  }
  if (!options.database.empty() && !options.data_directory.empty()) {
    return Invalid("give --data-dir or --database, not both; an empty value unsets either");
  }
  for (const auto* address : {&options.listen, &options.health_listen, &options.metrics_listen}) {
    RETURN_IF_ERROR(CheckPort(*address));
  }
  return absl::OkStatus();
}

absl::Status Run(const Flags& flags) {
  SetLeastSeverity(flags.is_private ? Severity::kError : flags.log_level);
  const ServerOptions& options = flags.server;
  RETURN_IF_ERROR(CheckPlaces(options));
  if (flags.check_health) return CheckHealth(options);
  if (!flags.back_up_to.empty()) return BackUp(options, flags.back_up_to);
  if (flags.copy_to) return Copy(options, *flags.copy_to);
  return Serve(options, flags.is_private);
}

}  // namespace
}  // namespace physarum::server

int main(int argc, char** argv) {
  physarum::KeepOpenSslAliveAtExit();
  physarum::server::Flags flags;
  if (const std::optional<int> exit_code = physarum::server::ParseFlags(argc, argv, flags)) {
    return *exit_code;
  }
  const absl::Status status = physarum::server::Run(flags);
  if (status.ok()) return 0;
  std::cerr << "physarumd: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? 2 : 1;
}
