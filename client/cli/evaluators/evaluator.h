#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/evaluators/deck/deck.h"
#include "client/cli/evaluators/deck/result_finder.h"
#include "client/cli/evaluators/options.h"
#include "client/cli/evaluators/process/conversation.h"
#include "physarum/black_box.h"

namespace physarum::cli {

// What all of a worker's evaluators share. It must outlive them.
struct Assignment {
  // It is infeasible or has every output finite, and so will not be tried again.
  bool IsSound(const Answer& answer) const;
  bool LacksAnOutput(const Answer& answer) const;

  Launcher* launcher = nullptr;  // Null if there is no command.
  CommandOptions options;
  v1::Columns columns;
};

// One attempt in full, for those who look on.
struct Transcript {
  FilledFiles files;
  std::string request;
  std::string output;
  std::string errors;
  std::vector<Reading> readings;
};

struct Attempt {
  enum class Kind {
    kAnswered,
    kFailed,
    kDidNotStart,  // It failed in a way that cannot depend on the candidate.
    kNotAsked,     // It failed after its last answer, before it read this candidate.
  };

  static Attempt Failed(const absl::Status& cause, const Conversation& conversation);

  // The answer, with the log, the advice and the folder where the job's record will keep them.
  Answer ForTheRecord(const v1::Columns& columns) const;

  Kind kind = Kind::kFailed;
  Answer answer;
  std::optional<Ending> ending;  // Of a command that failed.
  std::string log;               // The end of what it printed, unless its answer is sound.
  std::string advice;
  std::string kept_folder;
};

// A way to have the user's command evaluate candidates, one at a time. Not thread-safe.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  // Fills the transcript, if there is one. An error is no cell's fault. RESOURCE_EXHAUSTED is a
  // shortage, which may pass.
  virtual absl::StatusOr<Attempt> Evaluate(const Candidate& candidate, Transcript* transcript) = 0;

  // Lets a command that is still up exit.
  virtual absl::Status Finish() { return absl::OkStatus(); }
};

// As much of the end of a log as an error has room for.
std::string EndOfLog(std::string_view log, size_t most_bytes = 1500);

// Those that are not empty, one under the other.
std::string JoinLines(std::vector<std::string> lines);

// The JSON answer of a command that has ended: the last line or object that it printed.
absl::StatusOr<Answer> LastAnswer(const Conversation& conversation);

}  // namespace physarum::cli
