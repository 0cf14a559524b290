#include "client/cli/evaluators/persistent_command.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "client/cli/evaluators/reply.h"
#include "client/cli/terminal/console.h"
#include "common/columns.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr double kSecondsToExit = 2;
constexpr char kBlank[] = " \t\r\n";

// A second answer that came after the next request would pass for the answer to that. So we listen
// for one: after a process's first answer, and after later ones if that costs next to nothing.
absl::Duration TimeToListen(bool is_first, absl::Duration evaluation) {
  constexpr absl::Duration kLongest = absl::Milliseconds(100);
  const absl::Duration share = std::min(evaluation / 50, kLongest);
  return is_first ? kLongest : share < absl::Milliseconds(1) ? absl::ZeroDuration() : share;
}

}  // namespace

absl::StatusOr<Attempt> PersistentCommand::Evaluate(const Candidate& candidate,
                                                    Transcript* transcript) {
  RETURN_IF_ERROR(CheckForExtraAnswer(absl::ZeroDuration()));
  RETURN_IF_ERROR(StartIfNeeded());
  conversation_->errors.tail.clear();
  const absl::Time start = absl::Now();
  const bool echoes_id = assignment_.options.echoes_id;
  const std::string id_key = echoes_id ? IdColumn(assignment_.columns) : "";
  const std::string request = FormatRequest(candidate.message(), id_key);
  conversation_->Send(request, /*is_last=*/false);
  absl::StatusOr<Answer> answer = AwaitAnswer(candidate);
  const bool is_unsound = answer.ok() && !assignment_.IsSound(*answer);
  if (is_unsound || transcript) conversation_->Listen(absl::ZeroDuration());
  const std::string log = is_unsound ? EndOfLog(conversation_->errors.tail) : "";
  if (transcript) {
    *transcript = {.request = request,
                   .output = last_line_ + "\n" + conversation_->output.tail,
                   .errors = conversation_->errors.tail};
  }
  if (!answer.ok()) return Fail(answer.status());
  if (echoes_id) {
    if (answer->extras[id_key].label() != candidate.message().id()) {
      return Invalid("with --echo-id each answer must repeat its request's {}, but {} does not",
                     Quote(id_key), Quote(last_line_));
    }
    answer->extras.erase(id_key);
    answer->outputs.erase(id_key);
  }
  if (assignment_.LacksAnOutput(*answer)) {
    conversation_.reset();  // It may have been a banner, and the true answer may be still to come.
    return Attempt{.kind = Attempt::Kind::kFailed, .answer = *std::move(answer), .log = log};
  }
  if (!echoes_id) {
    if (answers_ > 0 && conversation_->HasReadNothing()) return OutOfStep(last_line_);
    RETURN_IF_ERROR(CheckForExtraAnswer(TimeToListen(answers_ == 0, absl::Now() - start)));
  }
  ++answers_;
  return Attempt{.kind = Attempt::Kind::kAnswered, .answer = *std::move(answer), .log = log};
}

absl::Status PersistentCommand::Finish() {
  if (!conversation_) return absl::OkStatus();
  conversation_->Send("", /*is_last=*/true);
  conversation_->Await({}, kSecondsToExit, nullptr).IgnoreError();
  return CheckForExtraAnswer(absl::ZeroDuration());
}

absl::Status PersistentCommand::StartIfNeeded() {
  if (conversation_ && !conversation_->ending()) return absl::OkStatus();
  conversation_.reset();
  answers_ = 0;
  const Invocation invocation = {assignment_.options.command,
                                 {.variables = {fmt::format("PHYSARUM_SLOT={}", slot_)}}};
  ASSIGN_OR_RETURN(conversation_, Conversation::Start(*assignment_.launcher, invocation));
  return absl::OkStatus();
}

absl::Status PersistentCommand::CheckForStrayLine() const {
  const std::string stray(absl::StripAsciiWhitespace(conversation_->output.tail));
  if (stray.empty() || assignment_.options.echoes_id) return absl::OkStatus();
  return Invalid("the command printed more than one line for a candidate: {}", Quote(stray));
}

absl::StatusOr<Answer> PersistentCommand::AwaitAnswer(const Candidate& candidate) {
  last_line_.clear();
  RETURN_IF_ERROR(CheckForStrayLine());
  std::optional<std::string> line;
  RETURN_IF_ERROR(conversation_->Await(candidate.stop(), assignment_.options.timeout_seconds, [&] {
    line = TakeLineFor(candidate.message().id());
    if (!line && absl::Now() > hint_time_) {
      hint_time_ = absl::InfiniteFuture();
      Notice(
          "no answer yet; with --persistent, the command must read one line at a time, and flush "
          "each answer");
    }
    return line.has_value();
  }));
  hint_time_ = absl::InfiniteFuture();
  if (line) return ParseReply(last_line_ = *std::move(line));
  absl::StatusOr<Answer> answer = LastAnswer(*conversation_);  // It may lack its newline.
  if (answer.ok()) last_line_ = std::exchange(conversation_->output.tail, {});
  return answer;
}

std::optional<std::string> PersistentCommand::TakeFirstLine() {
  std::string& output = conversation_->output.tail;
  const size_t end = output.find('\n', output.find_first_not_of(kBlank));
  if (end == std::string::npos) return std::nullopt;
  std::string line = output.substr(0, end);
  output.erase(0, end + 1);
  return line;
}

// With ids, passes over lines that are no answer, or the answer to another candidate.
std::optional<std::string> PersistentCommand::TakeLineFor(const std::string& id) {
  if (!assignment_.options.echoes_id) return TakeFirstLine();
  const std::string id_key = IdColumn(assignment_.columns);
  while (std::optional<std::string> line = TakeFirstLine()) {
    if (const absl::StatusOr<Answer> answer = ParseReply(*line); answer.ok()) {
      const auto echo = answer->extras.find(id_key);
      // A first answer has no earlier one to repeat, so any other id in it is a mistake.
      if (answers_ == 0 || echo == answer->extras.end() || echo->second.label() == id) return line;
    }
    Notice("passed over a line that does not answer the open candidate: " + Quote(*line));
  }
  return std::nullopt;
}

absl::Status PersistentCommand::CheckForExtraAnswer(absl::Duration wait) {
  if (!conversation_) return absl::OkStatus();
  conversation_->Listen(wait);
  if (assignment_.options.echoes_id) return absl::OkStatus();
  const std::vector<std::string> lines = absl::StrSplit(conversation_->output.tail, '\n');
  for (const std::string& line : lines) {
    if (!line.empty() && ParseReply(line).ok()) return OutOfStep(line);
  }
  return absl::OkStatus();
}

absl::Status PersistentCommand::OutOfStep(std::string_view line) const {
  return Error(absl::StatusCode::kAborted,
               "the command printed more answers than it was asked for: {}. With --persistent it "
               "must print one line for each line, and all else to standard error{}",
               Quote(line),
               answers_ == 0 ? ""
                             : ". Its earlier answers may have been recorded for the wrong cells, "
                               "so check them before you use this job's results. --echo-id rules "
                               "that out");
}

Attempt PersistentCommand::Fail(const absl::Status& cause) {
  Attempt attempt = Attempt::Failed(cause, *conversation_);
  if (conversation_->HasReadNothing()) {
    if (attempt.ending && assignment_.options.must_read_input) {
      attempt.kind = Attempt::Kind::kDidNotStart;
    }
    if (answers_ > 0) attempt.kind = Attempt::Kind::kNotAsked;
  }
  conversation_.reset();  // What it prints next might be taken for the answer to another candidate.
  return attempt;
}

}  // namespace physarum::cli
