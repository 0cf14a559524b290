#include "client/cli/command_black_box.h"

#include <fcntl.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <memory>
#include <mutex>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "client/cli/console.h"
#include "client/cli/reply.h"
#include "common/process.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr size_t kOutputKept = 4 << 20;
constexpr size_t kErrorsKept = 1500;
constexpr absl::Duration kLongestPoll = absl::Milliseconds(50);
constexpr double kSecondsToExit = 2;
constexpr char kBlank[] = " \t\r\n";

// Appends what can be read at once, and keeps only the end of `text`. Returns whether there was
// any.
bool ReadSome(FileDescriptor& source, std::string& text, size_t kept) {
  std::array<char, 65536> buffer;
  const ssize_t count = source.is_open() ? read(source.get(), buffer.data(), buffer.size()) : 0;
  if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) source.Close();
  if (count <= 0) return false;
  text.append(buffer.data(), count);
  if (text.size() > 2 * kept) text.erase(0, text.size() - kept);
  return true;
}

// One running command.
class Evaluator {
 public:
  explicit Evaluator(const CommandOptions& options) : options_(options) {}

  ~Evaluator() {
    if (!process_) return;
    process_->AskToExit(kSecondsToExit);
    ReadSome(process_->output, output_, kOutputKept);
    if (const std::optional<std::string> line = TakeFirstLine(); line && ParseReply(*line).ok()) {
      Say("warning: the command printed more answers than it was asked for, so results may be "
          "matched with the wrong candidates");
    }
  }

  Answer Evaluate(const Candidate& candidate) {
    errors_.clear();
    absl::StatusOr<std::string> line =
        Converse(FormatRequest(candidate.message()), candidate.stop());
    absl::StatusOr<Answer> answer = line.ok() ? ParseReply(*line) : line.status();
    // After a fault, what it prints next might be taken for the answer to another candidate.
    if (!answer.ok() || !options_.persistent) process_.reset();
    if (line.ok()) hint_time_ = absl::InfiniteFuture();
    if (answer.ok()) return *std::move(answer);
    errors_.erase(0, errors_.size() - std::min(errors_.size(), kErrorsKept));
    absl::StripAsciiWhitespace(&errors_);
    return Answer::Failure(MessageOf(answer.status()) + (errors_.empty() ? "" : "\n" + errors_));
  }

 private:
  absl::Status StartIfNeeded() {
    if (process_ && !process_->Ending()) {
      ReadSome(process_->output, output_, kOutputKept);
      if (output_.find_first_not_of(kBlank) == std::string::npos) return absl::OkStatus();
      return Invalid("the command printed more than one line for a candidate: {}", Quote(output_));
    }
    output_.clear();
    ASSIGN_OR_RETURN(process_, Process::Start({"/bin/sh", "-c", options_.command}));
    for (const FileDescriptor* pipe : {&process_->input, &process_->output, &process_->errors}) {
      fcntl(pipe->get(), F_SETFL, O_NONBLOCK);
    }
    return absl::OkStatus();
  }

  // Sends the request, and returns the line that answers it.
  absl::StatusOr<std::string> Converse(std::string unsent, const std::stop_token& stop) {
    RETURN_IF_ERROR(StartIfNeeded());
    const absl::Time deadline =
        absl::Now() + absl::Seconds(options_.timeout_seconds.value_or(INFINITY));
    absl::Duration pause = absl::Microseconds(100);
    while (!stop.stop_requested()) {
      // Its exit, and not the end of its output: something it left running may hold that open.
      const std::optional<std::string> ending = process_->Ending();
      const bool has_read = Pump(unsent, ending ? absl::ZeroDuration() : pause);
      if (options_.persistent) {
        if (std::optional<std::string> line = TakeFirstLine()) return *std::move(line);
      }
      if (ending && !has_read) return LastLine(*ending);
      if (options_.persistent && absl::Now() > hint_time_) {
        hint_time_ = absl::InfiniteFuture();
        Notice(
            "no answer yet; with --persistent, the command must read one line at a time, and flush "
            "each answer");
      }
      if (absl::Now() > deadline) {
        return Invalid("the command timed out after {} s", *options_.timeout_seconds);
      }
      pause = has_read ? absl::Microseconds(100) : std::min(pause * 2, kLongestPoll);
    }
    return absl::CancelledError();
  }

  // Moves what it can in each direction. Returns whether a pipe had anything to say, even its end.
  bool Pump(std::string& unsent, absl::Duration longest_wait) {
    std::array<pollfd, 3> pipes = {{{unsent.empty() ? -1 : process_->input.get(), POLLOUT},
                                    {process_->output.get(), POLLIN},
                                    {process_->errors.get(), POLLIN}}};
    const timespec timeout = absl::ToTimespec(longest_wait);
    if (ppoll(pipes.data(), pipes.size(), &timeout, nullptr) <= 0) return false;
    if (pipes[0].revents != 0) {
      // A command need not read its input.
      const ssize_t count = write(pipes[0].fd, unsent.data(), unsent.size());
      unsent.erase(0, count >= 0 ? count : errno == EAGAIN ? 0 : unsent.size());
      if (unsent.empty() && !options_.persistent) process_->input.Close();
    }
    if (pipes[1].revents != 0) ReadSome(process_->output, output_, kOutputKept);
    if (pipes[2].revents != 0) ReadSome(process_->errors, errors_, kErrorsKept);
    return pipes[1].revents != 0 || pipes[2].revents != 0;
  }

  std::optional<std::string> TakeFirstLine() {
    const size_t end = output_.find('\n', output_.find_first_not_of(kBlank));
    if (end == std::string::npos) return std::nullopt;
    std::string line = output_.substr(0, end);
    output_.erase(0, end + 1);
    return line;
  }

  absl::StatusOr<std::string> LastLine(const std::string& ending) {
    absl::StripAsciiWhitespace(&output_);
    std::string line = output_.substr(output_.rfind('\n') + 1);
    if (ending.empty()) {
      if (line.empty()) return Invalid("the command exited without printing an answer");
      return line;
    }
    // A crash spoils any outputs, but not the command's own account of what went wrong.
    const absl::StatusOr<Answer> answer = ParseReply(line);
    if (answer.ok() && (answer->infeasible || !answer->error.empty())) return line;
    if (errors_.empty()) errors_ = output_;
    return Invalid("the command failed with {}", ending);
  }

  const CommandOptions& options_;
  std::unique_ptr<Process> process_;
  absl::Time hint_time_ = absl::Now() + absl::Seconds(10);  // Until it first answers.
  std::string output_;
  std::string errors_;
};

// Keeps persistent commands up between evaluations, one for each that runs at once.
class EvaluatorPool {
 public:
  explicit EvaluatorPool(CommandOptions options) : options_(std::move(options)) {}

  Answer Evaluate(const Candidate& candidate) {
    std::unique_lock lock(mutex_);
    if (idle_.empty()) idle_.push_back(std::make_unique<Evaluator>(options_));
    std::unique_ptr<Evaluator> evaluator = std::move(idle_.back());
    idle_.pop_back();
    lock.unlock();
    Answer answer = evaluator->Evaluate(candidate);
    lock.lock();
    idle_.push_back(std::move(evaluator));
    return answer;
  }

 private:
  const CommandOptions options_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Evaluator>> idle_;  // Guarded by mutex_.
};

}  // namespace

BlackBox MakeCommandBlackBox(const CommandOptions& options) {
  if (options.command.empty()) return nullptr;
  return [pool = std::make_shared<EvaluatorPool>(options)](const Candidate& candidate) {
    return pool->Evaluate(candidate);
  };
}

}  // namespace physarum::cli
