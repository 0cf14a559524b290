#include "client/cli/evaluators/process/launcher.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <cstring>

#include "absl/strings/str_split.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr size_t kLargestOrder = 192 << 10;  // A command has at most 128 KiB.

// An Invocation on its way, with the command's three streams and the keeper's line.
struct Order {
  using Descriptors = std::array<int, 4>;

  explicit Order(std::string bytes) : text(std::move(bytes)) {}
  Order(const Order&) = delete;

  std::string text;
  iovec part = {text.data(), text.size()};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(Descriptors))> enclosure{};
  msghdr message = {.msg_iov = &part,
                    .msg_iovlen = 1,
                    .msg_control = enclosure.data(),
                    .msg_controllen = enclosure.size()};
};

std::string Encode(const Invocation& invocation) {
  std::string text = invocation.command + '\0' + invocation.directory;
  for (const std::string& variable : invocation.variables) text += '\0' + variable;
  return text;
}

Invocation Decode(const std::string& text) {
  const std::vector<std::string> fields = absl::StrSplit(text, '\0');
  return {fields[0], fields[1], {fields.begin() + 2, fields.end()}};
}

absl::Status CannotLaunch(int error) {
  return Error(
      IsAShortage(error) ? absl::StatusCode::kResourceExhausted : absl::StatusCode::kInternal,
      "cannot start the command: {}", std::strerror(error));
}

absl::Status MakeSocketPair(FileDescriptor& one, FileDescriptor& other) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    return CannotLaunch(errno);
  }
  one = FileDescriptor(ends[0]);
  other = FileDescriptor(ends[1]);
  return absl::OkStatus();
}

// Returns false if the other end has closed.
template <typename Message>
bool ReceiveFrom(const FileDescriptor& line, Message& message) {
  return TEMP_FAILURE_RETRY(recv(line.get(), &message, sizeof(message), 0)) == sizeof(message);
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

// Returns false once the worker has gone.
bool ServeOneOrder(Order& order, const Owner& worker) {
  order.message.msg_controllen = order.enclosure.size();
  const ssize_t size =
      TEMP_FAILURE_RETRY(recvmsg(worker.lifeline, &order.message, MSG_CMSG_CLOEXEC));
  if (size <= 0 || (order.message.msg_flags & MSG_CTRUNC) != 0) return false;
  Order::Descriptors given{};
  std::memcpy(given.data(), CMSG_DATA(CMSG_FIRSTHDR(&order.message)), sizeof(given));
  std::array streams = {FileDescriptor(given[0]), FileDescriptor(given[1]),
                        FileDescriptor(given[2])};
  FileDescriptor line(given[3]);
  const pid_t keeper = fork();
  if (keeper == 0) {
    Keep(Decode(order.text.substr(0, size)), std::move(streams), std::move(line), worker);
    _exit(0);
  }
  if (keeper < 0) {
    const Started refusal{errno};
    send(line.get(), &refusal, sizeof(refusal), MSG_NOSIGNAL);
  }
  return true;
}

[[noreturn]] void ServeOrders(const Owner& worker) {
  StandApart();
  Order order(std::string(kLargestOrder, '\0'));
  while (ServeOneOrder(order, worker)) {
    while (waitpid(-1, nullptr, WNOHANG) > 0) {
    }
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
  for (Ending ignored; ReceiveFrom(line_, ignored);) {
  }
}

Ending KeptRun::TakeEnding() {
  Ending ending;
  if (!ReceiveFrom(line_, ending)) {  // The keeper itself was killed.
    kill(-group_, SIGKILL);
    ending = {.signal = SIGKILL};
  }
  line_.Close();
  return ending;
}

absl::StatusOr<std::unique_ptr<Launcher>> Launcher::Start() {
  FileDescriptor ours;
  FileDescriptor theirs;
  RETURN_IF_ERROR(MakeSocketPair(ours, theirs));
  const pid_t worker = getpid();
  const pid_t id = fork();
  if (id < 0) return CannotLaunch(errno);
  if (id == 0) {
    ours.Close();
    // Above the standard streams, which we may have been started without.
    ServeOrders({worker, fcntl(theirs.get(), F_DUPFD_CLOEXEC, 3)});
  }
  return std::unique_ptr<Launcher>(new Launcher(std::move(ours), id));
}

Launcher::~Launcher() {
  shutdown(socket_.get(), SHUT_RDWR);
  TEMP_FAILURE_RETRY(waitpid(id_, nullptr, 0));
}

absl::StatusOr<KeptRun> Launcher::Launch(const Invocation& invocation,
                                         const std::array<int, 3>& streams) const {
  FileDescriptor line;
  FileDescriptor far_end;
  RETURN_IF_ERROR(MakeSocketPair(line, far_end));
  Order order(Encode(invocation));
  if (order.text.size() > kLargestOrder) return CannotLaunch(E2BIG);
  const Order::Descriptors given = {streams[0], streams[1], streams[2], far_end.get()};
  cmsghdr* header = CMSG_FIRSTHDR(&order.message);
  header->cmsg_len = CMSG_LEN(sizeof(given));
  header->cmsg_level = SOL_SOCKET;
  header->cmsg_type = SCM_RIGHTS;
  std::memcpy(CMSG_DATA(header), given.data(), sizeof(given));
  if (TEMP_FAILURE_RETRY(sendmsg(socket_.get(), &order.message, MSG_NOSIGNAL)) < 0) {
    return CannotLaunch(errno);
  }
  far_end.Close();
  Started started;
  if (!ReceiveFrom(line, started)) return CannotLaunch(EPIPE);
  if (started.error != 0) return CannotLaunch(started.error);
  return KeptRun(std::move(line), started.group);
}

}  // namespace physarum::cli
