#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/clock.h"
#include "common/process.h"
#include "physarum/black_box.h"

namespace physarum::cli {

struct CommandOptions {
  std::string command;  // For the shell. Values never enter it.
  bool persistent = false;
  std::optional<double> timeout_seconds;
  std::vector<std::string> outputs;  // That an answer must have.
};

// The user's command, one evaluation at a time. When it ends, times out or is stopped, all that it
// started is killed. Not thread-safe, and the options must outlive it.
class RunningCommand {
 public:
  struct Attempt {
    enum class Kind {
      kAnswered,
      kFailed,
      kDidNotStart,  // It failed in a way that cannot depend on the candidate.
      kNotAsked,     // It failed after its last answer, before it read this candidate.
    };
    Kind kind = Kind::kFailed;
    Answer answer;
  };

  explicit RunningCommand(const CommandOptions& options) : options_(options) {}

  // An error means that a persistent command is out of step, and so cannot be trusted.
  absl::StatusOr<Attempt> Evaluate(const Candidate& candidate);

  // Lets a persistent command exit. The error is the same.
  absl::Status Finish();

 private:
  absl::Status StartIfNeeded();
  absl::StatusOr<std::string> Converse(const std::stop_token& stop);
  bool Pump(absl::Duration longest_wait);
  std::optional<std::string> TakeFirstLine();
  absl::StatusOr<std::string> LastLine(const std::string& ending);
  absl::Status CheckForExtraAnswer(absl::Duration wait);
  absl::Status OutOfStep(std::string_view line) const;
  bool HasReadNothingOf(const std::string& request) const;
  bool IsSound(const Answer& answer) const;
  bool LacksAnOutput(const Answer& answer) const;
  Attempt Fail(const absl::Status& cause, const std::string& request);

  const CommandOptions& options_;
  std::unique_ptr<Process> process_;
  int64_t answers_ = 0;                                     // From this process.
  absl::Time hint_time_ = absl::Now() + absl::Seconds(10);  // Until it first answers.
  std::string unsent_;
  std::string output_;
  std::string errors_;
};

}  // namespace physarum::cli
