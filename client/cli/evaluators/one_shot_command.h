#pragma once

#include <future>

#include "client/cli/evaluators/evaluator.h"

namespace physarum::cli {

// A command that is run once for each attempt, in a fresh folder if the deck needs one.
class OneShotCommand final : public Evaluator {
 public:
  // The deck must outlive it.
  OneShotCommand(const Assignment& assignment, const Deck& deck, size_t slot)
      : assignment_(assignment), deck_(deck), slot_(slot) {}

  absl::StatusOr<Attempt> Evaluate(const Candidate& candidate, Transcript* transcript) override;

 private:
  Invocation InvocationFor(const Candidate& candidate, const RunFolder* folder) const;
  Attempt Judge(absl::StatusOr<Answer> answer, const Conversation& conversation) const;
  void Diagnose(const Conversation& conversation, const RunFolder* folder, Attempt& attempt) const;
  bool WantsFolderOf(const Attempt& attempt) const;

  const Assignment& assignment_;
  const Deck& deck_;
  const size_t slot_;
  bool has_answered_ = false;
  std::future<void> removal_;  // Of the last folder, which can take longer than a run.
};

}  // namespace physarum::cli
