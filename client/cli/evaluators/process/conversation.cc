#include "client/cli/evaluators/process/conversation.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <array>
#include <cerrno>
#include <cmath>

#include "absl/time/clock.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr size_t kTailBytes = 4 << 20;
constexpr absl::Duration kLongestPoll = absl::Milliseconds(50);
// Enough for the largest pipe. A daemon that it left may go on printing for ever.
constexpr int kMostReadsAfterEnding = 32;

void ReadSome(FileDescriptor& source, Printed& printed) {
  std::array<char, 65536> buffer;
  const ssize_t count = read(source.get(), buffer.data(), buffer.size());
  if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) source.Close();
  if (count <= 0) return;
  if (printed.listener) printed.listener({buffer.data(), static_cast<size_t>(count)});
  std::string& tail = printed.tail.append(buffer.data(), count);
  if (tail.size() > 2 * kTailBytes) tail.erase(0, tail.size() - kTailBytes);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Conversation>> Conversation::Start(Launcher& launcher,
                                                                  const Invocation& invocation) {
  std::unique_ptr<Conversation> made(new Conversation());
  FileDescriptor its_output;
  FileDescriptor its_errors;
  RETURN_IF_ERROR(MakePipe(made->far_end_of_input_, made->input_pipe_));
  RETURN_IF_ERROR(MakePipe(made->output_pipe_, its_output));
  RETURN_IF_ERROR(MakePipe(made->error_pipe_, its_errors));
  for (const auto* pipe : {&made->input_pipe_, &made->output_pipe_, &made->error_pipe_}) {
    fcntl(pipe->get(), F_SETFL, O_NONBLOCK);
  }
  ASSIGN_OR_RETURN(KeptRun run, launcher.Launch(invocation, {made->far_end_of_input_.get(),
                                                             its_output.get(), its_errors.get()}));
  made->run_.emplace(std::move(run));
  return made;
}

void Conversation::Send(std::string request, bool is_last) {
  request_size_ = request.size();
  unsent_ = std::move(request);
  is_last_request_ = is_last;
}

absl::Status Conversation::Await(const std::stop_token& stop, std::optional<double> timeout_seconds,
                                 const std::function<bool()>& has_enough) {
  const absl::Time deadline = absl::Now() + absl::Seconds(timeout_seconds.value_or(INFINITY));
  // Its exit, and not the end of its output: something it left running may hold that open.
  while (!ending_) {
    Pump(std::min(kLongestPoll, deadline - absl::Now()));
    if (has_enough && has_enough()) return absl::OkStatus();
    if (stop.stop_requested()) return absl::CancelledError();
    if (!ending_ && absl::Now() > deadline) {
      return Invalid("the command timed out after {} s", *timeout_seconds);
    }
  }
  for (int reads = 0; reads < kMostReadsAfterEnding && Pump(absl::ZeroDuration()); ++reads) {
    if (has_enough && has_enough()) break;
  }
  return absl::OkStatus();
}

void Conversation::Listen(absl::Duration duration) {
  const absl::Time end = absl::Now() + duration;
  do {
    Pump(end - absl::Now());
  } while (!ending_ && absl::Now() < end);
}

bool Conversation::HasReadNothing() const {
  int unread = 0;
  ioctl(far_end_of_input_.get(), FIONREAD, &unread);
  return unread + unsent_.size() >= request_size_;
}

// Moves what it can in each direction. Returns whether an output had anything to say, even its end.
bool Conversation::Pump(absl::Duration longest_wait) {
  if (unsent_.empty() && is_last_request_) input_pipe_.Close();
  std::array<pollfd, 4> sources = {{{unsent_.empty() ? -1 : input_pipe_.get(), POLLOUT},
                                    {output_pipe_.get(), POLLIN},
                                    {error_pipe_.get(), POLLIN},
                                    {run_->descriptor(), POLLIN}}};
  const timespec timeout = absl::ToTimespec(std::max(longest_wait, absl::ZeroDuration()));
  if (ppoll(sources.data(), sources.size(), &timeout, nullptr) <= 0) return false;
  if (sources[0].revents != 0) {
    const ssize_t count = write(input_pipe_.get(), unsent_.data(), unsent_.size());
    unsent_.erase(0, count >= 0 ? count : errno == EAGAIN ? 0 : unsent_.size());
  }
  if (sources[1].revents != 0) ReadSome(output_pipe_, output);
  if (sources[2].revents != 0) ReadSome(error_pipe_, errors);
  if (sources[3].revents != 0) ending_ = run_->TakeEnding();
  return sources[1].revents != 0 || sources[2].revents != 0;
}

}  // namespace physarum::cli
