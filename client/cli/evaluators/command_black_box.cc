#include "client/cli/evaluators/command_black_box.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "absl/time/clock.h"
#include "client/cli/evaluators/one_shot_command.h"
#include "client/cli/evaluators/persistent_command.h"
#include "client/cli/terminal/console.h"
#include "common/sleep.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr int kMostStarts = 3;  // It may only be flaky.
constexpr std::chrono::milliseconds kPauseInAShortage(200);
constexpr int kMostShortagesAlone = 10;

size_t JobsThatFit(size_t wanted) {
  constexpr size_t kOtherDescriptors = 32;
  const size_t limit = RaiseDescriptorLimit();
  const size_t room = (limit - std::min(limit, kOtherDescriptors)) / Conversation::kDescriptors;
  const size_t jobs = std::clamp<size_t>(room, 1, wanted);
  if (jobs < wanted) {
    Say(fmt::format(
        "note: running {} at once, not {}, within the limit of {} open files (ulimit -n)", jobs,
        wanted, limit));
  }
  return jobs;
}

void NotePlaceholdersInCommand(const Assignment& assignment) {
  for (const std::string& name : assignment.columns.variables()) {
    if (assignment.options.command.find("{{" + name + "}}") == std::string::npos) continue;
    return Say(
        fmt::format("note: values never enter --exec, so {{{{{}}}}} stays as it is; put that line "
                    "in a script, and give the script as a --template",
                    name));
  }
}

// A scheduler signals processes one by one, so a command may die of a signal that is still on its
// way to us. One that catches the signal can fail in any way, so every failure waits a little.
absl::Duration TimeToAwaitStop(const Attempt& attempt, absl::Duration run) {
  constexpr int kSignalledShell = 128;
  const Ending ending = attempt.ending.value_or(Ending());
  const int signal = ending.signal != 0 ? ending.signal : ending.status - kSignalledShell;
  if (signal == SIGTERM || signal == SIGINT || signal == SIGHUP) return absl::Seconds(2);
  return std::min(run / 2, absl::Milliseconds(250));
}

// The shell's words when it is the one to meet the limit on processes.
bool CouldNotFork(const Attempt& attempt) {
  const std::string& error = attempt.log;
  return attempt.ending && error.find("/bin/sh: ") != std::string::npos &&
         (error.find(": Cannot fork") != std::string::npos ||
          error.find(": fork: Resource temporarily unavailable") != std::string::npos);
}

}  // namespace

absl::StatusOr<std::unique_ptr<CommandBlackBox>> CommandBlackBox::Create(
    Assignment assignment, const v1::Problem& problem, size_t jobs,
    const std::stop_token& interrupt) {
  if (assignment.columns.worker_outputs().empty()) assignment.options.deck = {};
  ASSIGN_OR_RETURN(std::unique_ptr<Deck> deck,
                   Deck::Load(assignment.options.deck, assignment.columns, problem));
  for (const std::string& note : deck->notes()) Say("note: " + note);
  NotePlaceholdersInCommand(assignment);
  if (!assignment.options.command.empty()) jobs = JobsThatFit(jobs);
  return std::unique_ptr<CommandBlackBox>(
      new CommandBlackBox(std::move(assignment), std::move(deck), jobs, interrupt));
}

CommandBlackBox::CommandBlackBox(Assignment assignment, std::unique_ptr<Deck> deck, size_t jobs,
                                 const std::stop_token& interrupt)
    : assignment_(std::move(assignment)),
      deck_(std::move(deck)),
      on_interrupt_(interrupt, [this] { stop_.request_stop(); }) {
  for (size_t slot = 0; slot < jobs; ++slot) {
    if (assignment_.options.persistent) {
      slots_.push_back(std::make_unique<PersistentCommand>(assignment_, slot));
    } else {
      slots_.push_back(std::make_unique<OneShotCommand>(assignment_, *deck_, slot));
    }
    idle_.insert(idle_.begin(), slots_.back().get());
  }
}

BlackBox CommandBlackBox::function() {
  if (assignment_.options.command.empty()) return nullptr;
  return [this](const Candidate& candidate) { return Evaluate(candidate); };
}

absl::Status CommandBlackBox::Finish() {
  const std::lock_guard lock(mutex_);
  for (const auto& evaluator : std::exchange(slots_, {})) fault_.Update(evaluator->Finish());
  idle_.clear();
  return fault_;
}

Answer CommandBlackBox::Evaluate(const Candidate& candidate) {
  absl::StatusOr<Answer> answer = EvaluateUntilFair(candidate);
  if (answer.ok()) return *std::move(answer);
  const std::lock_guard lock(mutex_);
  fault_.Update(answer.status());
  stop_.request_stop();  // A worker that is stopped sends no further result, not even this one.
  return Answer::Failure(MessageOf(answer.status()));
}

// Repeats an attempt that says nothing of the candidate.
absl::StatusOr<Answer> CommandBlackBox::EvaluateUntilFair(const Candidate& candidate) {
  using enum Attempt::Kind;
  for (int starts = 1;; ++starts) {
    const absl::Time start = absl::Now();
    ASSIGN_OR_RETURN(const Attempt attempt, AttemptOnce(candidate, nullptr));
    if (attempt.kind == kAnswered) has_answered_ = true;
    if (!attempt.kept_folder.empty()) ++kept_folders_;
    Answer answer = attempt.ForTheRecord(assignment_.columns);
    answer.finished = attempt.kind == kAnswered && assignment_.IsSound(answer);
    if (answer.finished) return answer;
    const absl::Duration wait = TimeToAwaitStop(attempt, absl::Now() - start);
    if (!SleepUnlessStopped(absl::ToChronoNanoseconds(wait), candidate.stop())) {
      return Answer::Failure("the worker was stopped");
    }
    if (attempt.kind == kNotAsked) {
      if (!has_restarted_.exchange(true)) {
        Notice("the command must be started again between candidates: " + answer.error);
      }
    } else if (attempt.kind != kDidNotStart || has_answered_) {
      return answer;
    } else if (starts >= kMostStarts) {
      return Invalid("--exec does not start, so no cell is blamed: {}", answer.error);
    }
  }
}

absl::StatusOr<Attempt> CommandBlackBox::AttemptOnce(const Candidate& candidate,
                                                     Transcript* transcript) {
  std::unique_lock lock(mutex_);
  for (int shortages_alone = 0;;) {
    Evaluator* evaluator = idle_.back();
    idle_.pop_back();
    const size_t turns_before = turns_ended_;
    lock.unlock();
    absl::StatusOr<Attempt> attempt = evaluator->Evaluate(candidate, transcript);
    if (attempt.ok() && CouldNotFork(*attempt)) {
      attempt = absl::ResourceExhaustedError(attempt->log);
    }
    lock.lock();
    if (!absl::IsResourceExhausted(attempt.status())) {
      idle_.push_back(evaluator);
      ++turns_ended_;
      has_room_.notify_one();
      return attempt;
    }
    idle_.insert(idle_.begin(), evaluator);
    const bool is_alone = idle_.size() == slots_.size() && turns_ended_ == turns_before;
    shortages_alone = is_alone ? shortages_alone + 1 : 0;
    const std::string cause = MessageOf(attempt.status());
    if (shortages_alone == kMostShortagesAlone) {
      return absl::ResourceExhaustedError("this worker cannot go on, and blames no cell: " + cause);
    }
    Notice("waiting for room: " + cause);
    has_room_.wait_for(lock, candidate.stop(), kPauseInAShortage,
                       [this, turns = turns_ended_] { return turns_ended_ != turns; });
    if (candidate.stop().stop_requested()) return Attempt{.answer = Answer::Failure(cause)};
  }
}

}  // namespace physarum::cli
