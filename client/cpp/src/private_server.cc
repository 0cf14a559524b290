#include "client/cpp/src/private_server.h"

#include <sys/mman.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "common/status.h"

namespace physarum {
namespace {

namespace fs = std::filesystem;

constexpr double kSecondsToStop = 30;

std::string FindServerProgram() {
  if (const char* given = std::getenv("PHYSARUMD"); given != nullptr && *given != 0) return given;
  std::error_code error;
  // In the wheel /proc/self/exe is the loader, and the launcher passes its own path as the name.
  for (fs::path program :
       {fs::read_symlink("/proc/self/exe", error), fs::path(program_invocation_name)}) {
    program.replace_filename("physarumd");
    if (program.is_absolute() && fs::exists(program, error)) return program;
  }
#ifdef PHYSARUM_BUILT_SERVER
  if (fs::exists(PHYSARUM_BUILT_SERVER, error)) return PHYSARUM_BUILT_SERVER;
#endif
  return "physarumd";
}

std::string ReadLine(const FileDescriptor& source) {
  std::string line;
  for (char letter = 0; letter != '\n';) {
    const ssize_t count = read(source.get(), &letter, 1);
    if (count == 0 || (count < 0 && errno != EINTR)) break;
    if (count > 0 && letter != '\n') line += letter;
  }
  return line;
}

}  // namespace

absl::StatusOr<std::unique_ptr<PrivateServer>> PrivateServer::Start(const std::string& data_dir) {
  std::vector<std::string> arguments = {FindServerProgram(), "--private"};
  if (!data_dir.empty()) arguments.push_back("--data-dir=" + data_dir);
  std::unique_ptr<PrivateServer> server(new PrivateServer());
  // Not a pipe, which would fill and block the server.
  server->log_ = FileDescriptor(memfd_create("physarumd-log", MFD_CLOEXEC));
  auto process = Process::Start(arguments, server->log_);
  if (!process.ok()) {
    return Error(process.status().code(), "{}; put it on PATH, or set PHYSARUMD to its path",
                 MessageOf(process.status()));
  }
  server->process_ = *std::move(process);
  constexpr std::string_view kGreeting = "listening on ";
  if (const std::string line = ReadLine(server->process_->output); line.starts_with(kGreeting)) {
    server->address_ = line.substr(kGreeting.size());
    return server;
  }
  server->process_->AskToExit(kSecondsToStop);
  RETURN_IF_ERROR(server->CheckAlive());
  return absl::FailedPreconditionError(arguments[0] + " did not start a server");
}

PrivateServer::~PrivateServer() {
  if (process_) process_->AskToExit(kSecondsToStop);
}

absl::Status PrivateServer::CheckAlive() const {
  const std::optional<Ending> ending = process_->ending();
  if (!ending) return absl::OkStatus();
  std::string log(4000, '\0');
  log.resize(std::max<ssize_t>(pread(log_.get(), log.data(), log.size(), 0), 0));
  absl::StripAsciiWhitespace(&log);
  return absl::FailedPreconditionError(
      log.empty() ? "the private server stopped: " + ending->Describe() : log);
}

}  // namespace physarum
