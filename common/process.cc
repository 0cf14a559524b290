#include "common/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/ioctl.h>
#include <sys/wait.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <thread>

#include "common/status.h"

namespace physarum {
namespace {

absl::Status MakePipe(FileDescriptor& read_end, FileDescriptor& write_end) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    return Error(absl::StatusCode::kResourceExhausted, "cannot make a pipe: {}", strerror(errno));
  }
  read_end = FileDescriptor(ends[0]);
  write_end = FileDescriptor(ends[1]);
  return absl::OkStatus();
}

std::vector<char*> EnvironmentWithoutToken() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("PHYSARUM_TOKEN=")) kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

// Returns an errno value.
int Spawn(const std::vector<std::string>& arguments, const std::array<int, 3>& streams, pid_t& id) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < 3; ++i) posix_spawn_file_actions_adddup2(&actions, streams[i], i);

  // Signals that we block or ignore would otherwise stay so in the child.
  sigset_t none;
  sigset_t all;
  sigemptyset(&none);
  sigfillset(&all);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setsigdefault(&attributes, &all);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  std::vector<char*> words;
  words.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments)
    words.push_back(const_cast<char*>(argument.c_str()));
  words.push_back(nullptr);
  const int error = posix_spawnp(&id, words[0], &actions, &attributes, words.data(),
                                 EnvironmentWithoutToken().data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Process>> Process::Start(const std::vector<std::string>& arguments,
                                                        const FileDescriptor* error_file) {
  std::unique_ptr<Process> process(new Process());
  std::array<FileDescriptor, 3> its_ends;
  RETURN_IF_ERROR(MakePipe(its_ends[0], process->input));
  RETURN_IF_ERROR(MakePipe(process->output, its_ends[1]));
  if (error_file == nullptr) RETURN_IF_ERROR(MakePipe(process->errors, its_ends[2]));
  const int error_stream = error_file != nullptr ? error_file->get() : its_ends[2].get();
  pid_t id = 0;
  if (const int error =
          Spawn(arguments, {its_ends[0].get(), its_ends[1].get(), error_stream}, id)) {
    return Error(absl::StatusCode::kFailedPrecondition, "cannot run {}: {}", arguments[0],
                 strerror(error));
  }
  process->id_ = id;
  process->far_end_of_input_ = std::move(its_ends[0]);
  return process;
}

Process::~Process() {
  if (id_ == 0) return;
  kill(-id_, SIGKILL);
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

std::optional<std::string> Process::Ending() const {
  // Leaves it unreaped, so that its group's number cannot pass to a stranger before we kill that.
  siginfo_t info{};
  if (waitid(P_PID, id_, &info, WEXITED | WNOHANG | WNOWAIT) != 0) return "";
  if (info.si_pid == 0) return std::nullopt;
  if (info.si_code != CLD_EXITED) {
    return fmt::format("signal {} ({})", info.si_status, strsignal(info.si_status));
  }
  return info.si_status == 0 ? "" : fmt::format("exit status {}", info.si_status);
}

size_t Process::UnreadInput() const {
  int bytes = 0;
  return ioctl(far_end_of_input_.get(), FIONREAD, &bytes) == 0 ? bytes : 0;
}

void Process::AskToExit(double seconds) {
  input.Close();
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  while (!Ending() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace physarum
