#include "client/cli/evaluators/command_black_box.h"

#include <utility>

#include "client/cli/terminal/console.h"
#include "common/status.h"

namespace physarum::cli {

CommandBlackBox::CommandBlackBox(CommandOptions options, const std::stop_token& interrupt)
    : options_(std::move(options)), on_interrupt_(interrupt, [this] { stop_.request_stop(); }) {}

BlackBox CommandBlackBox::function() {
  if (options_.command.empty()) return nullptr;
  return [this](const Candidate& candidate) { return Evaluate(candidate); };
}

absl::Status CommandBlackBox::Finish() {
  const std::lock_guard lock(mutex_);
  for (const auto& command : std::exchange(idle_, {})) fault_.Update(command->Finish());
  return fault_;
}

Answer CommandBlackBox::Evaluate(const Candidate& candidate) {
  std::unique_lock lock(mutex_);
  if (idle_.empty()) idle_.push_back(std::make_unique<RunningCommand>(options_));
  std::unique_ptr<RunningCommand> command = std::move(idle_.back());
  idle_.pop_back();
  lock.unlock();
  absl::StatusOr<Answer> answer = EvaluateWith(*command, candidate);
  lock.lock();
  if (answer.ok()) {
    idle_.push_back(std::move(command));
    return *std::move(answer);
  }
  fault_.Update(answer.status());
  stop_.request_stop();  // A worker that is stopped sends no further result, not even this one.
  return Answer::Failure(MessageOf(answer.status()));
}

absl::StatusOr<Answer> CommandBlackBox::EvaluateWith(RunningCommand& command,
                                                     const Candidate& candidate) {
  using enum RunningCommand::Attempt::Kind;
  constexpr int kMostStarts = 3;  // It may only be flaky.
  for (int starts = 1;; ++starts) {
    ASSIGN_OR_RETURN(RunningCommand::Attempt attempt, command.Evaluate(candidate));
    if (attempt.kind == kNotAsked && !candidate.stop().stop_requested()) {
      if (!has_restarted_.exchange(true)) {
        Notice("the command must be started again between candidates: " + attempt.answer.error);
      }
      continue;
    }
    if (attempt.kind == kAnswered) has_answered_ = true;
    if (attempt.kind != kDidNotStart || has_answered_) return std::move(attempt.answer);
    if (starts == kMostStarts) {
      return Invalid("--exec does not start, so no cell is blamed: {}", attempt.answer.error);
    }
  }
}

}  // namespace physarum::cli
