#include <filesystem>
#include <iostream>

#include "absl/time/time.h"
#include "client/cli/commands/commands.h"
#include "client/cli/output/output.h"
#include "client/cli/output/output_paths.h"
#include "client/cli/output/summary.h"
#include "client/cli/output/table.h"
#include "client/cli/terminal/console.h"
#include "client/cli/terminal/interrupt.h"
#include "client/cli/terminal/progress.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {

namespace {

std::string JobAsJson(const v1::Job& job) {
  const v1::Progress& progress = job.progress();
  return fmt::format(
      R"({{"job": {}, "name": {}, "created": "{}", "running": {}, "detail": {}, )"
      R"("evaluations": {}, "max_evaluations": {}, "front_size": {}, "workers": {}}})",
      JsonString(job.id()), JsonString(job.name()),
      absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromUnixSeconds(job.create_time().seconds()),
                       absl::UTCTimeZone()),
      job.state() == v1::JOB_STATE_RUNNING, JsonString(job.detail()), progress.evaluations(),
      job.search().max_evaluations(), progress.front_size(), progress.workers());
}

}  // namespace

absl::StatusOr<Client> ConnectToJobs(const Arguments& arguments) {
  const ClientOptions& options = arguments.client;
  if (!arguments.keeps_jobs()) {
    return Invalid("say where the jobs are, with --server ADDR or --data-dir DIR");
  }
  if (std::error_code ignored;
      options.server.empty() && !std::filesystem::is_directory(options.data_dir, ignored)) {
    return Invalid("--data-dir: there is no directory {}", options.data_dir);
  }
  RETURN_IF_ERROR(CheckOutputPaths(arguments));
  return Client::Connect(options);
}

absl::StatusOr<OpenJob> ConnectToJob(const Arguments& arguments) {
  ASSIGN_OR_RETURN(Client client, ConnectToJobs(arguments));
  ASSIGN_OR_RETURN(const v1::GetJobResponse found, client.Get(arguments.job_id));
  return OpenJob{std::move(client), found.job()};
}

Exit Watch(const Arguments& arguments) {
  const std::stop_token interrupt = CatchInterrupts();
  ASSIGN_OR_RETURN(const OpenJob open, ConnectToJob(arguments));
  const auto watch = [&] {
    ProgressDisplay display;
    return open.client.Watch(open.job.id(),
                             {[&](const LiveFront& live) { display.Show(live); }, interrupt});
  };
  ASSIGN_OR_RETURN(const Front front, watch());
  ASSIGN_OR_RETURN(const ExitCode code, Deliver(open.client, front, arguments));
  return interrupt.stop_requested() ? kFailure : code;
}

Exit ShowFront(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, ConnectToJobs(arguments));
  ASSIGN_OR_RETURN(const Front front, client.GetFront(arguments.job_id));
  ASSIGN_OR_RETURN(const ExitCode code, Deliver(client, front, arguments, Listing::kWhole));
  return front.solutions.empty() ? code : kSuccess;
}

Exit ShowHistory(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const OpenJob open, ConnectToJob(arguments));
  RETURN_IF_ERROR(
      WriteHistory(open.client, open.job, arguments.out_path, arguments.details, arguments.json));
  return kSuccess;
}

Exit ShowJobs(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, ConnectToJobs(arguments));
  ASSIGN_OR_RETURN(const std::vector<v1::Job> jobs, client.Jobs());
  if (arguments.json) {
    std::cout << '[';
    for (size_t i = 0; i < jobs.size(); ++i)
      std::cout << (i == 0 ? "\n  " : ",\n  ") << JobAsJson(jobs[i]);
    std::cout << "\n]\n";
    return kSuccess;
  }
  std::vector<std::vector<std::string>> rows = {
      {"job", "name", "created", "evaluations", "front", "workers", "state"}};
  for (const v1::Job& job : jobs) {
    const v1::Progress& progress = job.progress();
    std::string state = job.state() == v1::JOB_STATE_RUNNING ? "running" : "ended";
    if (!job.detail().empty()) state += ": " + job.detail();
    if (progress.idle_for_parallelism() > 0) {
      state += fmt::format(" ({} idle for want of parallelism)", progress.idle_for_parallelism());
    }
    rows.push_back(
        {job.id(), job.name().empty() ? "-" : job.name(),
         absl::FormatTime("%Y-%m-%d %H:%M", absl::FromUnixSeconds(job.create_time().seconds()),
                          absl::LocalTimeZone()),
         fmt::format("{}/{}", progress.evaluations(), job.search().max_evaluations()),
         std::to_string(progress.front_size()),
         job.black_box() ? std::to_string(progress.workers()) : "-", state});
  }
  std::cout << FormatTable(rows, SIZE_MAX);
  return kSuccess;
}

Exit Cancel(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, ConnectToJobs(arguments));
  ASSIGN_OR_RETURN(const v1::Job job, client.Cancel(arguments.job_id));
  Say(Summarize(job));
  return kSuccess;
}

Exit Delete(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, ConnectToJobs(arguments));
  RETURN_IF_ERROR(client.Delete(arguments.job_id));
  return kSuccess;
}

}  // namespace physarum::cli
