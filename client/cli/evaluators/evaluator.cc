#include "client/cli/evaluators/evaluator.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/evaluators/reply.h"
#include "common/columns.h"
#include "common/status.h"

namespace physarum::cli {

bool Assignment::IsSound(const Answer& answer) const {
  const auto is_finite = [&](const std::string& name) {
    return answer.outputs.contains(name) && std::isfinite(answer.outputs.at(name));
  };
  return answer.error.empty() &&
         (answer.infeasible || std::ranges::all_of(columns.worker_outputs(), is_finite));
}

bool Assignment::LacksAnOutput(const Answer& answer) const {
  const auto is_given = [&](const std::string& name) { return answer.outputs.contains(name); };
  return !answer.infeasible && answer.error.empty() &&
         !std::ranges::all_of(columns.worker_outputs(), is_given);
}

Attempt Attempt::Failed(const absl::Status& cause, const Conversation& conversation) {
  const std::optional<Ending>& ending = conversation.ending();
  // These are how the shell says that a program cannot be run, or found.
  const bool did_not_start = ending && (ending->status == 126 || ending->status == 127);
  std::string log = EndOfLog(conversation.errors.tail);
  if (log.empty() && ending && !ending->is_success()) log = EndOfLog(conversation.output.tail);
  return {did_not_start ? Kind::kDidNotStart : Kind::kFailed, Answer::Failure(MessageOf(cause)),
          ending, std::move(log)};
}

Answer Attempt::ForTheRecord(const v1::Columns& columns) const {
  Answer whole = answer;
  const std::string story =
      JoinLines({log, advice, kept_folder.empty() ? "" : "its folder is " + kept_folder});
  if (whole.error.empty()) {
    whole.log = log.empty() ? "" : story;  // The server adds it, if it finds fault.
  } else {
    whole.error = JoinLines({whole.error, story});
  }
  if (kept_folder.empty()) return whole;
  std::vector<std::string> taken = AllNames(columns);
  for (const auto& [name, value] : whole.outputs) taken.push_back(name);
  for (const auto& [name, value] : whole.extras) taken.push_back(name);
  whole.extras[NameBeside(taken, "folder")].set_label(kept_folder);
  return whole;
}

std::string EndOfLog(std::string_view log, size_t most_bytes) {
  std::string end(log.substr(log.size() - std::min(log.size(), most_bytes)));
  absl::StrReplaceAll({{"\r\n", "\n"}}, &end);
  absl::StripAsciiWhitespace(&end);
  const size_t first_break = end.find('\n');
  const bool starts_in_mid_line = log.size() > most_bytes && first_break < most_bytes / 4;
  return starts_in_mid_line ? end.substr(first_break + 1) : end;
}

std::string JoinLines(std::vector<std::string> lines) {
  std::erase(lines, "");
  return absl::StrJoin(lines, "\n");
}

absl::StatusOr<Answer> LastAnswer(const Conversation& conversation) {
  const std::string printed(absl::StripAsciiWhitespace(conversation.output.tail));
  // jq and others spread an object over lines, and indent all but the first and the last.
  const bool is_spread =
      printed.ends_with("\n}") && (printed[0] == '{' || printed.find("\n{") != std::string::npos);
  const std::string line = printed.substr(printed.rfind(is_spread ? "\n{" : "\n") + 1);
  const Ending& ending = *conversation.ending();
  if (ending.is_success() && line.empty()) {
    return Invalid("the command exited without printing an answer");
  }
  absl::StatusOr<Answer> answer = ParseReply(line);
  // A crash spoils any outputs, but not the command's own account of what went wrong.
  const bool gives_account = answer.ok() && (answer->infeasible || !answer->error.empty());
  if (ending.is_success() || gives_account) return answer;
  return Invalid("the command failed with {}", ending.Describe());
}

}  // namespace physarum::cli
