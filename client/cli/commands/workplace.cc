#include "client/cli/commands/workplace.h"

#include "client/cli/terminal/interrupt.h"
#include "common/status.h"

namespace physarum::cli {

absl::StatusOr<Workplace> Workplace::Prepare(const Arguments& arguments) {
  Workplace workplace(arguments);
  if (!arguments.exec.command.empty()) {
    ASSIGN_OR_RETURN(workplace.launcher_, Launcher::Start());
  }
  workplace.interrupt_ = CatchInterrupts();
  return workplace;
}

absl::StatusOr<std::unique_ptr<CommandBlackBox>> Workplace::Equip(
    const v1::Columns& columns, const v1::Problem& problem) const {
  return CommandBlackBox::Create({launcher_.get(), arguments_.exec, columns}, problem,
                                 arguments_.jobs, interrupt_);
}

absl::StatusOr<std::unique_ptr<CommandBlackBox>> Workplace::Equip(const Client& client,
                                                                  const v1::Job& job) const {
  if (!wants_problem()) return Equip(job.columns(), {});
  ASSIGN_OR_RETURN(const v1::GetJobResponse found, client.Get(job.id(), /*include_problem=*/true));
  return Equip(job.columns(), found.problem());
}

}  // namespace physarum::cli
