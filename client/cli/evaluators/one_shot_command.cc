#include "client/cli/evaluators/one_shot_command.h"

#include "client/cli/evaluators/deck/advice.h"
#include "client/cli/evaluators/reply.h"
#include "common/columns.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

// Simulators space their output widely.
std::string DenseEndOf(const Printed& printed) {
  constexpr size_t kLogOfEachStream = 700;
  return JoinLines(
      absl::StrSplit(EndOfLog(printed.tail, kLogOfEachStream), '\n', absl::SkipWhitespace()));
}

absl::StatusOr<Answer> AnswerFrom(const std::vector<Reading>& readings, const Ending& ending) {
  Answer answer;
  std::vector<std::string> faults;
  for (const auto& [rule, source, match, number] : readings) {
    if (number.ok()) {
      answer.outputs[rule->name] = *number;
    } else if (rule->is_an_output) {
      faults.push_back(
          fmt::format("cannot read {}: {}", Quote(rule->name), MessageOf(number.status())));
    } else if (match) {
      answer.extras[rule->name].set_label(AsUtf8(match->group));
    }
  }
  if (!ending.is_success()) {
    const bool may_be_harmless = faults.empty() && ending.signal == 0;
    return Invalid("the command failed with {}{}", ending.Describe(),
                   may_be_harmless ? ", though every output was found; if that status is harmless, "
                                     "end the command with '|| true'"
                                   : "");
  }
  if (!faults.empty()) return Invalid("{}", Abridge(JoinLines(faults), 600));
  return answer;
}

}  // namespace

absl::StatusOr<Attempt> OneShotCommand::Evaluate(const Candidate& candidate,
                                                 Transcript* transcript) {
  ASSIGN_OR_RETURN(FilledFiles files, deck_.Fill(candidate.message()));
  const std::string name = fmt::format("{}-{}", candidate.message().id(), candidate.attempt());
  ASSIGN_OR_RETURN(std::unique_ptr<RunFolder> folder, deck_.MakeFolder(name, files));
  if (!has_answered_) {
    for (const auto& [path, text] : files) folder->Watch(path);
  }
  const Invocation invocation = InvocationFor(candidate, folder.get());
  ResultFinder finder(deck_.rules());
  ASSIGN_OR_RETURN(auto conversation, Conversation::Start(*assignment_.launcher, invocation));
  conversation->output.listener = [&](std::string_view bytes) { finder.output.Feed(bytes); };
  conversation->errors.listener = [&](std::string_view bytes) { finder.errors.Feed(bytes); };
  const std::string request = FormatRequest(candidate.message());
  conversation->Send(request, /*is_last=*/true);
  const absl::Status waited =
      conversation->Await(candidate.stop(), assignment_.options.timeout_seconds, nullptr);
  conversation->Kill();  // Before its folder is read or removed.
  if (absl::IsCancelled(waited)) return Attempt::Failed(waited, *conversation);

  ASSIGN_OR_RETURN(std::vector<Reading> readings, finder.Finish(invocation.surroundings.directory));
  Attempt attempt = Judge(!waited.ok()       ? waited
                          : readings.empty() ? LastAnswer(*conversation)
                                             : AnswerFrom(readings, *conversation->ending()),
                          *conversation);
  has_answered_ = has_answered_ || attempt.kind == Attempt::Kind::kAnswered;
  if (attempt.ending) Diagnose(*conversation, folder.get(), attempt);
  if (folder && WantsFolderOf(attempt)) {
    folder->Keep(conversation->output.tail, conversation->errors.tail);
    attempt.kept_folder = AsUtf8(folder->path().string());
  } else if (folder) {
    removal_ = std::async([spent = std::move(folder)]() mutable { spent.reset(); });
  }
  if (transcript) {
    *transcript = {.files = std::move(files),
                   .request = request,
                   .output = conversation->output.tail,
                   .errors = conversation->errors.tail,
                   .readings = std::move(readings)};
  }
  return attempt;
}

Invocation OneShotCommand::InvocationFor(const Candidate& candidate,
                                         const RunFolder* folder) const {
  return {assignment_.options.command,
          {.directory = folder ? folder->path() : "",
           .variables = {"PHYSARUM_CANDIDATE=" + candidate.message().id(),
                         fmt::format("PHYSARUM_ATTEMPT={}", candidate.attempt()),
                         fmt::format("PHYSARUM_SLOT={}", slot_)}}};
}

Attempt OneShotCommand::Judge(absl::StatusOr<Answer> answer,
                              const Conversation& conversation) const {
  if (!answer.ok()) {
    Attempt attempt = Attempt::Failed(answer.status(), conversation);
    if (!deck_.rules().empty()) {  // A simulator may give its reasons on either stream.
      attempt.log = JoinLines({DenseEndOf(conversation.output), DenseEndOf(conversation.errors)});
    }
    return attempt;
  }
  const bool is_whole = !assignment_.LacksAnOutput(*answer);
  return {.kind = is_whole ? Attempt::Kind::kAnswered : Attempt::Kind::kFailed,
          .answer = *answer,
          .log = assignment_.IsSound(*answer) ? "" : EndOfLog(conversation.errors.tail)};
}

// Of a command that failed by itself, and not by a time-out.
void OneShotCommand::Diagnose(const Conversation& conversation, const RunFolder* folder,
                              Attempt& attempt) const {
  const CommandOptions& options = assignment_.options;
  if (folder) {
    attempt.advice =
        AdviceOnMissingFile(deck_.layout(), folder->path(), options.command, attempt.log);
  }
  const bool ignored_its_input =
      !has_answered_ && conversation.HasReadNothing() && !(folder && folder->MayHaveBeenRead());
  if (ignored_its_input && (options.must_read_input || !attempt.advice.empty())) {
    attempt.kind = Attempt::Kind::kDidNotStart;
  }
  if (!folder || has_answered_ || !attempt.advice.empty() || !attempt.ending->is_success()) return;
  attempt.advice = deck_.rules().empty()
                       ? "for a program that prints no JSON, give --read NAME for each output"
                       : AdviceOnUnreadFiles(deck_.layout(), folder->path(), deck_.rules());
}

bool OneShotCommand::WantsFolderOf(const Attempt& attempt) const {
  const DeckOptions& options = assignment_.options.deck;
  const KeepFolders keep = options.keep.value_or(options.usual_keep);
  return keep == KeepFolders::kAll ||
         (keep == KeepFolders::kFailed && !assignment_.IsSound(attempt.answer));
}

}  // namespace physarum::cli
