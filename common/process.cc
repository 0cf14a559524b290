#include "common/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstring>
#include <thread>

#include "common/status.h"

namespace physarum {
namespace {

// Ours, less the token.
std::vector<char*> EnvironmentWith(const std::vector<std::string>& variables) {
  const auto name_of = [](std::string_view entry) { return entry.substr(0, entry.find('=')); };
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name = name_of(*entry);
    if (name != "PHYSARUM_TOKEN" && std::ranges::count(variables, name, name_of) == 0) {
      kept.push_back(*entry);
    }
  }
  for (const std::string& variable : variables) kept.push_back(const_cast<char*>(variable.c_str()));
  kept.push_back(nullptr);
  return kept;
}

}  // namespace

bool IsAShortage(int error) {
  return error == EAGAIN || error == ENOMEM || error == EMFILE || error == ENFILE ||
         error == ENOBUFS || error == ETOOMANYREFS || error == ENOSPC || error == EDQUOT;
}

absl::Status MakePipe(FileDescriptor& read_end, FileDescriptor& write_end) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    return Error(absl::StatusCode::kResourceExhausted, "cannot make a pipe: {}", strerror(errno));
  }
  read_end = FileDescriptor(ends[0]);
  write_end = FileDescriptor(ends[1]);
  return absl::OkStatus();
}

int Spawn(const std::vector<std::string>& arguments, const std::array<int, 3>& streams, pid_t& id,
          const Surroundings& surroundings) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < 3; ++i) posix_spawn_file_actions_adddup2(&actions, streams[i], i);
  if (!surroundings.directory.empty()) {
    posix_spawn_file_actions_addchdir_np(&actions, surroundings.directory.c_str());
  }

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
                                 EnvironmentWith(surroundings.variables).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

Ending Ending::Of(const siginfo_t& info) {
  if (info.si_code == CLD_EXITED) return {.status = info.si_status};
  return {.signal = info.si_status};
}

std::string Ending::Describe() const {
  if (signal == 0) return fmt::format("exit status {}", status);
  return fmt::format("signal {} ({})", signal, strsignal(signal));
}

absl::StatusOr<std::unique_ptr<Process>> Process::Start(const std::vector<std::string>& arguments,
                                                        const FileDescriptor& error_file) {
  std::unique_ptr<Process> process(new Process());
  std::array<FileDescriptor, 2> its_ends;
  RETURN_IF_ERROR(MakePipe(its_ends[0], process->input));
  RETURN_IF_ERROR(MakePipe(process->output, its_ends[1]));
  pid_t id = 0;
  if (const int error =
          Spawn(arguments, {its_ends[0].get(), its_ends[1].get(), error_file.get()}, id)) {
    return Error(absl::StatusCode::kFailedPrecondition, "cannot run {}: {}", arguments[0],
                 strerror(error));
  }
  process->id_ = id;
  return process;
}

Process::~Process() {
  if (id_ == 0) return;
  if (!ending()) kill(-id_, SIGKILL);
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

std::optional<Ending> Process::ending() const {
  siginfo_t info{};
  // If our program ignores SIGCHLD, the child is gone and its status with it.
  if (waitid(P_PID, id_, &info, WEXITED | WNOHANG | WNOWAIT) != 0) return Ending();
  return info.si_pid == 0 ? std::nullopt : std::optional(Ending::Of(info));
}

void Process::AskToExit(double seconds) {
  input.Close();
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  while (!ending() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace physarum
