#include "client/cli/evaluators/process/keeper.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>

#include "absl/strings/str_split.h"
#include "client/cli/evaluators/process/line.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

bool HasChildren() {
  siginfo_t info{};
  return waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT) == 0;
}

pid_t ParentOf(const std::filesystem::path& process) {
  std::string stat;
  std::getline(std::ifstream(process / "stat"), stat, '\0');
  char state = 0;
  pid_t parent = 0;
  std::istringstream(stat.substr(stat.rfind(')') + 1)) >> state >> parent;
  return parent;
}

std::vector<pid_t> Children() {
  std::vector<pid_t> children;
  if (!HasChildren()) return children;  // As is usual, and it spares us a walk through /proc.
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc", ignored)) {
    const std::optional<pid_t> id = ParseNumber<pid_t>(entry.path().filename().string());
    if (id && ParentOf(entry.path()) == getpid()) children.push_back(*id);
  }
  return children;
}

// A generation at a time: only our own children's ids cannot pass to strangers meanwhile.
void KillDescendants(bool spare_daemons) {
  while (true) {
    std::vector<pid_t> killed;
    for (const pid_t child : Children()) {
      if (spare_daemons && getsid(child) != getsid(0)) continue;
      if (kill(child, SIGKILL) == 0) killed.push_back(child);
    }
    if (killed.empty()) return;
    for (const pid_t child : killed) waitpid(child, nullptr, 0);
  }
}

// Reaps the children that have exited, but stops at `command`, and says how that ended.
std::optional<Ending> ReapUpTo(pid_t command) {
  while (true) {
    siginfo_t info{};
    waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT);
    if (info.si_pid == 0) return std::nullopt;
    if (info.si_pid == command) return Ending::Of(info);
    waitpid(info.si_pid, nullptr, 0);
  }
}

FileDescriptor WatchSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGCHLD, SIGHUP, SIGINT, SIGTERM}) sigaddset(&signals, signal);
  return FileDescriptor(signalfd(-1, &signals, SFD_CLOEXEC));
}

// Waits for a signal. Returns false if the socket is shut first.
bool AwaitSignal(const FileDescriptor& signals, int socket, pid_t worker) {
  std::array<pollfd, 2> sources = {{{signals.get(), POLLIN}, {socket, POLLRDHUP}}};
  if (poll(sources.data(), sources.size(), -1) <= 0) return true;
  if (sources[1].revents != 0) return false;
  signalfd_siginfo signal{};
  // A request to stop is the worker's to meet, which then knows why its command died.
  if (read(signals.get(), &signal, sizeof(signal)) > 0 && signal.ssi_signo != SIGCHLD) {
    kill(worker, static_cast<int>(signal.ssi_signo));
  }
  return true;
}

Started StartCommand(Parcel parcel) {
  const Invocation invocation = Invocation::Decode(parcel.text);
  // Closed on return, so that only the command holds its pipes.
  const std::vector<FileDescriptor> streams = std::move(parcel.descriptors);
  Started started;
  started.error = Spawn({"/bin/sh", "-c", invocation.command},
                        {streams[0].get(), streams[1].get(), streams[2].get()}, started.group,
                        invocation.surroundings);
  return started;
}

// Returns whether it can take another.
bool KeepOneRun(Parcel parcel, const FileDescriptor& line, const FileDescriptor& signals,
                pid_t worker) {
  const Started started = signals.is_open() ? StartCommand(std::move(parcel)) : Started{ENFILE};
  SendPlain(line, started);
  if (started.error != 0) return false;
  std::optional<Ending> ending;
  while (!ending && AwaitSignal(signals, line.get(), worker)) ending = ReapUpTo(started.group);
  kill(-started.group, SIGKILL);
  kill(started.group, SIGKILL);  // It may have left its group.
  waitpid(started.group, nullptr, 0);
  KillDescendants(/*spare_daemons=*/ending.has_value());
  if (!ending) return false;
  const Ended ended = {*ending, !HasChildren()};
  SendPlain(line, ended);
  return ended.takes_another;
}

}  // namespace

std::string Invocation::Encode() const {
  std::string text = command + '\0' + surroundings.directory;
  for (const std::string& variable : surroundings.variables) text += '\0' + variable;
  return text;
}

Invocation Invocation::Decode(const std::string& text) {
  const std::vector<std::string> fields = absl::StrSplit(text, '\0');
  return {fields[0], {fields[1], {fields.begin() + 2, fields.end()}}};
}

void Keep(FileDescriptor line, const Owner& worker) {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  std::error_code ignored;
  setenv("PHYSARUM_ORIGIN", std::filesystem::current_path(ignored).c_str(), /*overwrite=*/1);
  const FileDescriptor signals = WatchSignals();
  while (std::optional<Parcel> parcel = ReceiveParcel(line.get())) {
    if (!KeepOneRun(*std::move(parcel), line, signals, worker.id)) break;
  }
  line.Close();
  do {
    ReapUpTo(0);
  } while (HasChildren() && AwaitSignal(signals, worker.lifeline, worker.id));
  KillDescendants(/*spare_daemons=*/false);
}

}  // namespace physarum::cli
