#include "client/cli/evaluators/process/launcher.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <cstring>

#include "client/cli/evaluators/process/line.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

absl::Status CheckLaunch(int error) {
  if (error == 0) return absl::OkStatus();
  return Error(
      IsAShortage(error) ? absl::StatusCode::kResourceExhausted : absl::StatusCode::kInternal,
      "cannot start the command: {}", std::strerror(error));
}

// It must outlive whatever kills the worker, be that sent to its group or to its name.
void StandApart() {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, nullptr);
  setpgid(0, 0);
  prctl(PR_SET_NAME, "exec-keeper");
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  for (int stream = 0; stream < 3; ++stream) dup2(nothing, stream);
}

// Each parcel has a line, on which it says whether a keeper is there.
[[noreturn]] void ForkKeepers(const Owner& worker) {
  StandApart();
  while (std::optional<Parcel> parcel = ReceiveParcel(worker.lifeline)) {
    while (waitpid(-1, nullptr, WNOHANG) > 0) {
    }
    FileDescriptor& line = parcel->descriptors[0];
    const pid_t keeper = fork();
    if (keeper == 0) {
      Keep(std::move(line), worker);
      _exit(0);
    }
    SendPlain(line, keeper < 0 ? errno : 0);
  }
  shutdown(worker.lifeline, SHUT_RDWR);
  while (wait(nullptr) > 0) {
  }
  _exit(0);
}

}  // namespace

KeptRun::~KeptRun() {
  if (!line_.is_open()) return;
  shutdown(line_.get(), SHUT_WR);
  for (Ended ignored; ReceivePlain(line_, ignored);) {
  }
}

Ending KeptRun::TakeEnding() {
  FileDescriptor line = std::move(line_);
  Ended ended;
  if (!ReceivePlain(line, ended)) {  // The keeper itself was killed.
    kill(-group_, SIGKILL);
    return {.signal = SIGKILL};
  }
  if (ended.takes_another) launcher_.AddIdleKeeper(std::move(line));
  return ended.ending;
}

absl::StatusOr<std::unique_ptr<Launcher>> Launcher::Start() {
  FileDescriptor ours;
  FileDescriptor theirs;
  RETURN_IF_ERROR(CheckLaunch(MakeLine(ours, theirs)));
  const pid_t worker = getpid();
  const pid_t id = fork();
  if (id < 0) return CheckLaunch(errno);
  if (id == 0) {
    ours.Close();
    // Above the standard streams, which we may have been started without.
    ForkKeepers({worker, fcntl(theirs.get(), F_DUPFD_CLOEXEC, 3)});
  }
  return std::unique_ptr<Launcher>(new Launcher(std::move(ours), id));
}

Launcher::~Launcher() {
  idle_keepers_.clear();
  shutdown(socket_.get(), SHUT_RDWR);
  TEMP_FAILURE_RETRY(waitpid(id_, nullptr, 0));
}

absl::StatusOr<KeptRun> Launcher::Launch(const Invocation& invocation,
                                         const std::array<int, 3>& streams) {
  const auto order = [&](const FileDescriptor& line) {
    return SendParcel(line.get(), invocation.Encode(), {streams.begin(), streams.end()});
  };
  FileDescriptor line = TakeIdleKeeper();
  if (!line.is_open() || order(line) != 0) {
    ASSIGN_OR_RETURN(line, HireKeeper());
    RETURN_IF_ERROR(CheckLaunch(order(line)));
  }
  Started started;
  RETURN_IF_ERROR(CheckLaunch(ReceivePlain(line, started) ? started.error : EPIPE));
  return KeptRun(*this, std::move(line), started.group);
}

absl::StatusOr<FileDescriptor> Launcher::HireKeeper() {
  FileDescriptor line;
  FileDescriptor far_end;
  RETURN_IF_ERROR(CheckLaunch(MakeLine(line, far_end)));
  RETURN_IF_ERROR(CheckLaunch(SendParcel(socket_.get(), "keeper", {far_end.get()})));
  far_end.Close();
  int error = 0;
  RETURN_IF_ERROR(CheckLaunch(ReceivePlain(line, error) ? error : EPIPE));
  return line;
}

FileDescriptor Launcher::TakeIdleKeeper() {
  const std::lock_guard lock(mutex_);
  if (idle_keepers_.empty()) return FileDescriptor();
  FileDescriptor line = std::move(idle_keepers_.back());
  idle_keepers_.pop_back();
  return line;
}

void Launcher::AddIdleKeeper(FileDescriptor line) {
  const std::lock_guard lock(mutex_);
  idle_keepers_.push_back(std::move(line));
}

}  // namespace physarum::cli
