#include <poll.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <array>
#include <csignal>
#include <cstdlib>
#include <iostream>

#include "absl/cleanup/cleanup.h"
#include "common/file_descriptor.h"
#include "common/status.h"
#include "server/log.h"
#include "server/server.h"

namespace physarum::server {
namespace {

void AddFlags(CLI::App& app, ServerOptions& options, bool& is_private) {
  const CLI::Range positive(1, 1'000'000'000, "");
  app.option_defaults()->always_capture_default();
  app.set_version_flag("--version", "physarumd " PHYSARUM_VERSION);
  CLI::Option* listen = app.add_option("--listen", options.listen, "HOST:PORT or unix:PATH");
  app.add_option("--data-dir", options.data_directory,
                 "Where jobs and results are kept. Without it, they go when the server stops");
  app.add_option("--threads", options.threads, "Threads that jobs share")
      ->check(CLI::Range(1, 1024));
  app.add_option("--max-running-jobs", options.jobs.max_running_jobs,
                 "Refuse jobs beyond this many")
      ->check(positive);
  app.add_option("--max-streams", options.max_streams,
                 "Refuse workers and watchers beyond this many")
      ->check(positive);
  app.add_option("--max-job-megabytes", options.jobs.max_job_megabytes,
                 "End a job, keeping its front, when it needs more memory than this")
      ->check(positive);
  app.add_option("--restart-grace-seconds", options.jobs.restart_grace_seconds,
                 "After a restart, keep open cells this long for the workers that had them")
      ->check(CLI::Range(0.0, 86400.0, ""));
  app.add_flag("--private", is_private,
               "Serve the parent process alone, on a new Unix socket, until standard input closes")
      ->excludes(listen);
}

// Must come before any thread starts, since threads inherit the mask.
FileDescriptor CatchStopSignals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A write past a size limit should fail like any other.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  return FileDescriptor(signalfd(-1, &signals, SFD_CLOEXEC));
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

// Each worker takes a descriptor, and the usual limit of 1,024 is only a default.
void RaiseDescriptorLimit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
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
  const FileDescriptor signals = CatchStopSignals();
  RaiseDescriptorLimit();
  std::string socket_directory;
  const absl::Cleanup remove_socket = [&] {
    std::error_code ignored;
    if (!socket_directory.empty()) std::filesystem::remove_all(socket_directory, ignored);
  };
  if (is_private) {
    SetLeastSeverity(Severity::kError);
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

}  // namespace
}  // namespace physarum::server

int main(int argc, char** argv) {
  CLI::App app("The Physarum server for discrete multi-objective optimisation.", "physarumd");
  physarum::server::ServerOptions options;
  bool is_private = false;
  physarum::server::AddFlags(app, options, is_private);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  const absl::Status status = physarum::server::Serve(options, is_private);
  if (!status.ok()) std::cerr << "physarumd: " << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
