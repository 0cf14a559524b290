#pragma once

#include <memory>
#include <optional>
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

  // Once the job has ended. For a person at a terminal, it stays up until Ctrl-C, or until they
  // resume the job from the page. Then it returns the job, which needs its worker back.
  std::optional<v1::Job> Linger(const std::string& job_id, const std::stop_token& interrupt) const;

 private:
  std::unique_ptr<Dashboard> dashboard_;
  bool opens_a_browser_ = false;
};

}  // namespace physarum::cli
