#pragma once

#include <memory>
#include <stop_token>
#include <string>

#include "client/cli/arguments.h"
#include "client/cli/dashboard/dashboard.h"

namespace physarum::cli {

// The dashboard of a command that runs a job. Without --dashboard it does nothing.
class JobDashboard {
 public:
  // It listens at once, so that a bad address starts no job.
  static absl::StatusOr<JobDashboard> Start(const Client& client, const DashboardFlags& flags);

  void Show(const std::string& job_id) const;

  // Once the job has ended. For a person at a terminal, it stays up until Ctrl-C.
  void Linger(const std::stop_token& interrupt) const;

 private:
  std::unique_ptr<Dashboard> dashboard_;
  bool opens_a_browser_ = false;
};

}  // namespace physarum::cli
