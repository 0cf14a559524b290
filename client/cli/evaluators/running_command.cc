#include "client/cli/evaluators/running_command.h"

#include <fcntl.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "client/cli/evaluators/reply.h"
#include "client/cli/terminal/console.h"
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

// A second answer that came after the next request would pass for the answer to that. So we listen
// for one: after a process's first answer, and after later ones if that costs next to nothing.
absl::Duration TimeToListen(bool is_first, absl::Duration evaluation) {
  constexpr absl::Duration kLongest = absl::Milliseconds(100);
  const absl::Duration share = std::min(evaluation / 50, kLongest);
  return is_first ? kLongest : share < absl::Milliseconds(1) ? absl::ZeroDuration() : share;
}

}  // namespace

absl::StatusOr<RunningCommand::Attempt> RunningCommand::Evaluate(const Candidate& candidate) {
  RETURN_IF_ERROR(CheckForExtraAnswer(absl::ZeroDuration()));
  errors_.clear();
  const absl::Time start = absl::Now();
  const std::string request = unsent_ = FormatRequest(candidate.message());
  const absl::StatusOr<std::string> line = Converse(candidate.stop());
  if (line.ok()) hint_time_ = absl::InfiniteFuture();
  absl::StatusOr<Answer> answer = line.ok() ? ParseReply(*line) : line.status();
  if (!answer.ok()) return Fail(answer.status(), request);
  if (process_) ReadSome(process_->errors, errors_, kErrorsKept);
  if (!IsSound(*answer)) answer->log = errors_;
  if (LacksAnOutput(*answer)) {
    process_.reset();  // It may have been a banner, and the true answer may be still to come.
    return Attempt{Attempt::Kind::kFailed, *std::move(answer)};
  }
  if (!options_.persistent) process_.reset();
  if (answers_ > 0 && process_ && HasReadNothingOf(request)) return OutOfStep(*line);
  unsent_.clear();
  RETURN_IF_ERROR(CheckForExtraAnswer(TimeToListen(answers_ == 0, absl::Now() - start)));
  ++answers_;
  answer->finished = true;
  return Attempt{Attempt::Kind::kAnswered, *std::move(answer)};
}

absl::Status RunningCommand::Finish() {
  if (process_) process_->AskToExit(kSecondsToExit);
  return CheckForExtraAnswer(absl::ZeroDuration());
}

RunningCommand::Attempt RunningCommand::Fail(const absl::Status& cause,
                                             const std::string& request) {
  const std::optional<std::string> ending = process_ ? process_->Ending() : std::nullopt;
  // These are how the shell says that a program cannot be run, or found.
  const bool did_not_start = ending == "exit status 126" || ending == "exit status 127";
  using enum Attempt::Kind;
  const bool was_not_asked = process_ && answers_ > 0 && HasReadNothingOf(request);
  process_.reset();  // What it prints next might be taken for the answer to another candidate.
  errors_.erase(0, errors_.size() - std::min(errors_.size(), kErrorsKept));
  absl::StripAsciiWhitespace(&errors_);
  return {was_not_asked   ? kNotAsked
          : did_not_start ? kDidNotStart
                          : kFailed,
          Answer::Failure(MessageOf(cause) + (errors_.empty() ? "" : "\n" + errors_))};
}

bool RunningCommand::IsSound(const Answer& answer) const {
  return answer.error.empty() && std::ranges::all_of(options_.outputs, [&](const auto& name) {
           return answer.outputs.contains(name) && std::isfinite(answer.outputs.at(name));
         });
}

bool RunningCommand::LacksAnOutput(const Answer& answer) const {
  const auto is_given = [&](const std::string& name) { return answer.outputs.contains(name); };
  return !answer.infeasible && answer.error.empty() &&
         !std::ranges::all_of(options_.outputs, is_given);
}

bool RunningCommand::HasReadNothingOf(const std::string& request) const {
  return process_->UnreadInput() + unsent_.size() >= request.size();
}

absl::Status RunningCommand::CheckForExtraAnswer(absl::Duration wait) {
  if (!process_) return absl::OkStatus();
  for (const absl::Time end = absl::Now() + wait; wait > absl::ZeroDuration();) {
    Pump(wait);
    wait = end - absl::Now();
  }
  ReadSome(process_->output, output_, kOutputKept);
  for (const std::string& line : std::vector<std::string>(absl::StrSplit(output_, '\n'))) {
    if (!line.empty() && ParseReply(line).ok()) return OutOfStep(line);
  }
  return absl::OkStatus();
}

absl::Status RunningCommand::OutOfStep(std::string_view line) const {
  return Error(absl::StatusCode::kAborted,
               "the command printed more answers than it was asked for: {}. With --persistent it "
               "must print one line for each line, and all else to standard error{}",
               Quote(line),
               answers_ == 0 ? ""
                             : ". Its earlier answers may have been recorded for the wrong cells, "
                               "so check them before you use this job's results");
}

absl::Status RunningCommand::StartIfNeeded() {
  if (process_ && !process_->Ending()) {
    if (output_.find_first_not_of(kBlank) == std::string::npos) return absl::OkStatus();
    return Invalid("the command printed more than one line for a candidate: {}",
                   Quote(std::string(absl::StripAsciiWhitespace(output_))));
  }
  output_.clear();
  answers_ = 0;
  ASSIGN_OR_RETURN(process_, Process::Start({"/bin/sh", "-c", options_.command}));
  for (const FileDescriptor* pipe : {&process_->input, &process_->output, &process_->errors}) {
    fcntl(pipe->get(), F_SETFL, O_NONBLOCK);
  }
  return absl::OkStatus();
}

// Sends the request, and returns the line that answers it.
absl::StatusOr<std::string> RunningCommand::Converse(const std::stop_token& stop) {
  RETURN_IF_ERROR(StartIfNeeded());
  const absl::Time deadline =
      absl::Now() + absl::Seconds(options_.timeout_seconds.value_or(INFINITY));
  absl::Duration pause = absl::Microseconds(100);
  while (!stop.stop_requested()) {
    // Its exit, and not the end of its output: something it left running may hold that open.
    const std::optional<std::string> ending = process_->Ending();
    const bool has_read = Pump(ending ? absl::ZeroDuration() : pause);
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
bool RunningCommand::Pump(absl::Duration longest_wait) {
  std::array<pollfd, 3> pipes = {{{unsent_.empty() ? -1 : process_->input.get(), POLLOUT},
                                  {process_->output.get(), POLLIN},
                                  {process_->errors.get(), POLLIN}}};
  const timespec timeout = absl::ToTimespec(longest_wait);
  if (ppoll(pipes.data(), pipes.size(), &timeout, nullptr) <= 0) return false;
  if (pipes[0].revents != 0) {
    const ssize_t count = write(pipes[0].fd, unsent_.data(), unsent_.size());
    unsent_.erase(0, count >= 0 ? count : errno == EAGAIN ? 0 : unsent_.size());
    if (unsent_.empty() && !options_.persistent) process_->input.Close();
  }
  if (pipes[1].revents != 0) ReadSome(process_->output, output_, kOutputKept);
  if (pipes[2].revents != 0) ReadSome(process_->errors, errors_, kErrorsKept);
  return pipes[1].revents != 0 || pipes[2].revents != 0;
}

std::optional<std::string> RunningCommand::TakeFirstLine() {
  const size_t end = output_.find('\n', output_.find_first_not_of(kBlank));
  if (end == std::string::npos) return std::nullopt;
  std::string line = output_.substr(0, end);
  output_.erase(0, end + 1);
  return line;
}

absl::StatusOr<std::string> RunningCommand::LastLine(const std::string& ending) {
  std::string printed = std::exchange(output_, {});
  absl::StripAsciiWhitespace(&printed);
  std::string line = printed.substr(printed.rfind('\n') + 1);
  if (ending.empty()) {
    if (line.empty()) return Invalid("the command exited without printing an answer");
    return line;
  }
  // A crash spoils any outputs, but not the command's own account of what went wrong.
  const absl::StatusOr<Answer> answer = ParseReply(line);
  if (answer.ok() && (answer->infeasible || !answer->error.empty())) return line;
  if (errors_.empty()) errors_ = std::move(printed);
  return Invalid("the command failed with {}", ending);
}

}  // namespace physarum::cli
