#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <vector>

#include "client/cli/evaluators/evaluator.h"

namespace physarum::cli {

// The black box of --exec. A fault that is the command's or the worker's, and no cell's, stops the
// worker rather than making walls of the job's cells. Thread-safe.
class CommandBlackBox {
 public:
  // Refuses a deck that does not suit the problem, which may be empty.
  static absl::StatusOr<std::unique_ptr<CommandBlackBox>> Create(Assignment assignment,
                                                                 const v1::Problem& problem,
                                                                 size_t jobs,
                                                                 const std::stop_token& interrupt);

  // Null if there is no command. It must not outlive this.
  BlackBox function();

  // Fills the transcript, if there is one. In a shortage it waits for other evaluations to end, and
  // gives up only if there are none.
  absl::StatusOr<Attempt> AttemptOnce(const Candidate& candidate, Transcript* transcript);

  // How many evaluations may run at once: fewer than were asked for if open files are short.
  size_t jobs() const { return slots_.size(); }
  const Deck& deck() const { return *deck_; }
  int64_t kept_folders() const { return kept_folders_; }

  // Set by the interrupt, or by such a fault. The worker must be given it.
  std::stop_token stop() const { return stop_.get_token(); }

  // Once the worker has stopped: lets persistent commands exit, and returns the fault.
  absl::Status Finish();

 private:
  CommandBlackBox(Assignment assignment, std::unique_ptr<Deck> deck, size_t jobs,
                  const std::stop_token& interrupt);
  Answer Evaluate(const Candidate& candidate);
  absl::StatusOr<Answer> EvaluateUntilFair(const Candidate& candidate);

  const Assignment assignment_;
  const std::unique_ptr<Deck> deck_;
  std::stop_source stop_;
  const std::stop_callback<std::function<void()>> on_interrupt_;
  std::atomic<bool> has_answered_ = false;
  std::atomic<bool> has_restarted_ = false;
  std::atomic<int64_t> kept_folders_ = 0;
  std::vector<std::unique_ptr<Evaluator>> slots_;  // Each is used by one thread at a time.
  std::mutex mutex_;                               // Guards all below.
  std::condition_variable_any has_room_;
  std::vector<Evaluator*> idle_;  // The last is next, since its command is likeliest to be up.
  size_t turns_ended_ = 0;
  absl::Status fault_;
};

}  // namespace physarum::cli
