#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/time/clock.h"
#include "client/cli/evaluators/evaluator.h"

namespace physarum::cli {

// A command that stays up, and answers each line with a line. One that is out of step cannot be
// trusted, and gives an error.
class PersistentCommand final : public Evaluator {
 public:
  PersistentCommand(const Assignment& assignment, size_t slot)
      : assignment_(assignment), slot_(slot) {}

  absl::StatusOr<Attempt> Evaluate(const Candidate& candidate, Transcript* transcript) override;
  absl::Status Finish() override;

 private:
  absl::Status StartIfNeeded();
  absl::Status CheckForStrayLine() const;
  absl::StatusOr<Answer> AwaitAnswer(const Candidate& candidate);
  std::optional<std::string> TakeFirstLine();
  std::optional<std::string> TakeLineFor(const std::string& id);
  absl::Status CheckForExtraAnswer(absl::Duration wait);
  absl::Status OutOfStep(std::string_view line) const;
  Attempt Fail(const absl::Status& cause);

  const Assignment& assignment_;
  const size_t slot_;
  std::unique_ptr<Conversation> conversation_;
  int64_t answers_ = 0;  // From this process.
  std::string last_line_;
  absl::Time hint_time_ = absl::Now() + absl::Seconds(10);  // Until it first answers.
};

}  // namespace physarum::cli
