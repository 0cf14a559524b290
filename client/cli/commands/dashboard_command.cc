#include "client/cli/commands/dashboard_command.h"

#include <poll.h>
#include <unistd.h>

#include <iostream>

#include "client/cli/commands/commands.h"
#include "client/cli/terminal/console.h"
#include "client/cli/terminal/interrupt.h"
#include "common/sleep.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr std::chrono::milliseconds kBetweenLooks(50);

bool HasInputClosed() {
  pollfd input{STDIN_FILENO};
  return poll(&input, 1, 0) > 0;
}

}  // namespace

absl::StatusOr<JobDashboard> JobDashboard::Start(const Client& client,
                                                 const DashboardFlags& flags) {
  JobDashboard started;
  if (!flags.is_wanted) return started;
  ASSIGN_OR_RETURN(Gate gate, Gate::Make(flags.listen, flags.insecure));
  ASSIGN_OR_RETURN(started.dashboard_, Dashboard::Start(client, std::move(gate)));
  started.opens_a_browser_ = !flags.no_open;
  return started;
}

void JobDashboard::Show(const std::string& job_id) const {
  if (!dashboard_) return;
  Say("the dashboard is at " + dashboard_->UrlOf(job_id));
  if (opens_a_browser_) OpenInABrowser(dashboard_->UrlOf(job_id));
}

std::optional<v1::Job> JobDashboard::Linger(const std::string& job_id,
                                            const std::stop_token& interrupt) const {
  if (!dashboard_ || interrupt.stop_requested()) return std::nullopt;
  if (!IsTerminal(STDIN_FILENO) || !IsTerminal(STDOUT_FILENO)) {
    dashboard_->LetPagesCatchUp();
    return std::nullopt;
  }
  std::cout.flush();
  Say("the dashboard stays up until Ctrl-C, and can give the job more budget");
  while (SleepUnlessStopped(kBetweenLooks, interrupt)) {
    if (auto resumed = dashboard_->TakeResumed(job_id)) return resumed;
  }
  return std::nullopt;
}

Exit ShowDashboard(const Arguments& given) {
  const DashboardFlags& flags = given.dashboard;
  ASSIGN_OR_RETURN(Gate gate, Gate::Make(flags.listen, flags.insecure));
  const std::stop_token interrupt = CatchInterrupts();
  Arguments arguments = given;
  arguments.client.reconnect_seconds = 1;  // The page says that it is lost, and asks again.
  ASSIGN_OR_RETURN(const Client client, ConnectToJobs(arguments));
  std::string job_id;
  if (!arguments.job_id.empty()) {
    ASSIGN_OR_RETURN(const v1::GetJobResponse found, client.Get(arguments.job_id));
    job_id = found.job().id();
  }
  ASSIGN_OR_RETURN(const auto dashboard, Dashboard::Start(client, std::move(gate)));
  std::cout << dashboard->UrlOf(job_id) << '\n' << std::flush;
  if (IsTerminal(STDERR_FILENO)) Say("Ctrl-C stops the dashboard");
  if (!flags.no_open) OpenInABrowser(dashboard->UrlOf(job_id));
  while (SleepUnlessStopped(kBetweenLooks, interrupt)) {
    if (!flags.ends_with_input || !HasInputClosed()) continue;
    dashboard->LetPagesCatchUp();
    break;
  }
  return kSuccess;
}

}  // namespace physarum::cli
