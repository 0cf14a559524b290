#pragma once

#include <memory>
#include <stop_token>

#include "client/cli/arguments.h"
#include "client/cli/evaluators/command_black_box.h"

namespace physarum::cli {

// What a command needs in order to run --exec.
class Workplace {
 public:
  // Call it before any thread starts, and so before connecting. The arguments must outlive it.
  static absl::StatusOr<Workplace> Prepare(const Arguments& arguments);

  // Set by Ctrl-C, SIGTERM or a hang-up.
  const std::stop_token& interrupt() const { return interrupt_; }

  // Whether Equip makes use of the problem, which can be large.
  bool wants_problem() const { return !arguments_.exec.deck.templates.empty(); }

  // Refuses a deck that does not suit the problem. The black box must not outlive this.
  absl::StatusOr<std::unique_ptr<CommandBlackBox>> Equip(const v1::Columns& columns,
                                                         const v1::Problem& problem) const;
  absl::StatusOr<std::unique_ptr<CommandBlackBox>> Equip(const Client& client,
                                                         const v1::Job& job) const;

 private:
  explicit Workplace(const Arguments& arguments) : arguments_(arguments) {}

  const Arguments& arguments_;
  std::unique_ptr<Launcher> launcher_;
  std::stop_token interrupt_;
};

}  // namespace physarum::cli
