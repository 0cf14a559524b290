#include <algorithm>
#include <array>
#include <filesystem>
#include <iostream>
#include <random>

#include "client/cli/commands/commands.h"
#include "client/cli/commands/dashboard_command.h"
#include "client/cli/commands/workplace.h"
#include "client/cli/input/job_request.h"
#include "client/cli/input/pick_up.h"
#include "client/cli/output/output.h"
#include "client/cli/output/output_paths.h"
#include "client/cli/output/summary.h"
#include "client/cli/output/table.h"
#include "client/cli/terminal/console.h"
#include "client/cli/terminal/progress.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

void SayNotes(const v1::CreateJobResponse& created) {
  for (const std::string& note : created.notes()) Say("note: " + note);
}

void SayThatItGoesOn(const v1::Job& job) {
  Say(fmt::format("job {} goes on, up to {}", job.id(),
                  CountOf(job.search().max_evaluations(), "evaluation")));
}

absl::Status CheckEvaluator(const v1::Job& job, const Arguments& arguments) {
  const bool has_command = !arguments.exec.command.empty();
  if (!job.black_box() && has_command)
    Say("note: every output has a formula, so --exec is not used");
  if (!job.black_box() || has_command || !arguments.client.server.empty()) return absl::OkStatus();
  const auto& outputs = job.columns().worker_outputs();
  return Invalid("there is no formula for {}: give --exec CMD to evaluate candidates",
                 ListOf({outputs.begin(), outputs.end()}));
}

absl::StatusOr<v1::CreateJobResponse> CheckRequest(const Client& client,
                                                   v1::CreateJobRequest request,
                                                   const Arguments& arguments,
                                                   bool include_problem) {
  request.set_validate_only(true);
  request.set_include_problem(include_problem);
  ASSIGN_OR_RETURN(v1::CreateJobResponse checked, Create(client, request, arguments));
  RETURN_IF_ERROR(CheckEvaluator(checked.job(), arguments));
  SayNotes(checked);
  return checked;
}

absl::StatusOr<v1::Job> StartOrPickUp(const Client& client, v1::CreateJobRequest request,
                                      const v1::SearchOptions& search, const Deck& deck,
                                      const Arguments& arguments) {
  if (!arguments.client.data_dir.empty()) {
    const std::string fingerprint = Fingerprint(request, arguments.exec.command + deck.identity());
    ASSIGN_OR_RETURN(const auto earlier, PickUp(client, fingerprint, search));
    if (earlier) return *earlier;
    request.set_request_id(fingerprint + std::to_string(std::random_device()()));
  }
  ASSIGN_OR_RETURN(const v1::CreateJobResponse created, Create(client, request, arguments));
  if (arguments.keeps_jobs()) {
    Say("job " + created.job().id());
  }
  return created.job();
}

absl::Status Dismiss(CommandBlackBox& command) {
  if (command.kept_folders() > 0) {
    Say(fmt::format("{} kept in {}", CountOf(command.kept_folders(), "run folder"),
                    command.deck().run_dir().string()));
  }
  return command.Finish();
}

bool WouldReplaceResultsWithNone(const Front& front, const Arguments& arguments) {
  const v1::Progress& progress = front.job.progress();
  const auto is_a_file = [](const std::string& path) {
    std::error_code ignored;
    return !IsStandardOutput(path) && std::filesystem::is_regular_file(path, ignored);
  };
  return front.job.black_box() && progress.imported() == 0 && progress.failed() > 0 &&
         progress.failed() == progress.evaluations() &&
         std::ranges::any_of(
             std::array{arguments.out_path, arguments.history_path, arguments.report_path},
             is_a_file);
}

Exit Complete(const Client& client, const v1::Job& job, CommandBlackBox& command,
              Arguments arguments, const std::stop_token& interrupt) {
  const auto complete = [&] {
    ProgressDisplay display(arguments.client.server.empty() ? command.jobs() : 0);
    return client.Complete(
        job, command.function(),
        {command.jobs(), [&](const LiveFront& live) { display.Show(live); }, command.stop()});
  };
  ASSIGN_OR_RETURN(const Front front, complete());
  const absl::Status fault = Dismiss(command);
  arguments.history_names_folders = command.kept_folders() > 0;
  if (front.job.progress().evaluations() == 0) RETURN_IF_ERROR(fault);  // Earlier files stay.
  if (WouldReplaceResultsWithNone(front, arguments)) {
    Say(Summarize(front));
    Say("no evaluation succeeded, so the files of an earlier run are left as they were");
    return kFailure;
  }
  ASSIGN_OR_RETURN(const ExitCode code, Deliver(client, front, arguments));
  RETURN_IF_ERROR(fault);
  return interrupt.stop_requested() ? kFailure : code;
}

}  // namespace

Exit Solve(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckOutputPaths(arguments));
  ASSIGN_OR_RETURN(v1::CreateJobRequest request, MakeRequest(arguments));
  ASSIGN_OR_RETURN(const Workplace workplace, Workplace::Prepare(arguments));
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  RETURN_IF_ERROR(AddReferencePoint(client, arguments, request));
  ASSIGN_OR_RETURN(const v1::CreateJobResponse checked,
                   CheckRequest(client, request, arguments, workplace.wants_problem()));
  const v1::Job& planned = checked.job();
  ASSIGN_OR_RETURN(auto command, workplace.Equip(planned.columns(), checked.problem()));
  ASSIGN_OR_RETURN(const JobDashboard dashboard, JobDashboard::Start(client, arguments.dashboard));
  ASSIGN_OR_RETURN(v1::Job job, StartOrPickUp(client, std::move(request), planned.search(),
                                              command->deck(), arguments));
  dashboard.Show(job.id());
  while (true) {
    ASSIGN_OR_RETURN(const ExitCode code,
                     Complete(client, job, *command, arguments, workplace.interrupt()));
    const std::optional<v1::Job> resumed = dashboard.Linger(job.id(), workplace.interrupt());
    if (!resumed) return code;
    job = *resumed;
    SayThatItGoesOn(job);
    ASSIGN_OR_RETURN(command, workplace.Equip(planned.columns(), checked.problem()));
  }
}

Exit Submit(const Arguments& arguments) {
  if (!arguments.keeps_jobs()) {
    return Invalid("submit needs --server ADDR; to run the job here, use solve");
  }
  ASSIGN_OR_RETURN(v1::CreateJobRequest request, MakeRequest(arguments));
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  RETURN_IF_ERROR(AddReferencePoint(client, arguments, request));
  ASSIGN_OR_RETURN(const v1::CreateJobResponse created, Create(client, request, arguments));
  SayNotes(created);
  std::cout << created.job().id() << '\n';
  return kSuccess;
}

Exit Resume(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Workplace workplace, Workplace::Prepare(arguments));
  ASSIGN_OR_RETURN(const OpenJob found, ConnectToJob(arguments));
  const Client& client = found.client;
  // Workers evaluate it, or people who ask and tell.
  const bool has_no_need_of_us = arguments.exec.command.empty() && !arguments.names_a_result() &&
                                 (!arguments.client.server.empty() || found.job.black_box());
  if (!has_no_need_of_us) RETURN_IF_ERROR(CheckEvaluator(found.job, arguments));
  ASSIGN_OR_RETURN(const auto command, workplace.Equip(client, found.job));
  v1::ResumeJobRequest request;
  request.set_job_id(found.job.id());
  const v1::SearchOptions& limits = arguments.search;
  if (limits.has_max_evaluations()) request.set_max_evaluations(limits.max_evaluations());
  if (limits.has_max_seconds()) request.set_max_seconds(limits.max_seconds());
  if (arguments.add_evaluations) {
    request.set_max_evaluations(found.job.search().max_evaluations() + *arguments.add_evaluations);
  }
  const absl::StatusOr<v1::Job> resumed = client.Resume(request);
  if (absl::IsFailedPrecondition(resumed.status())) {
    return Invalid("{} (see --add-evaluations, --max-evaluations and --max-seconds)",
                   MessageOf(resumed.status()));
  }
  ASSIGN_OR_RETURN(const v1::Job job, resumed);
  SayThatItGoesOn(job);
  if (has_no_need_of_us && arguments.client.server.empty()) {
    Say("nothing evaluates it yet: use `physarum ask`, or `physarum work` with --exec CMD");
  }
  if (has_no_need_of_us) return kSuccess;
  return Complete(client, job, *command, arguments, workplace.interrupt());
}

Exit Work(const Arguments& given) {
  Arguments arguments = given;
  arguments.exec.must_read_input = true;  // Or one mistyped worker would end a job that many share.
  ASSIGN_OR_RETURN(const Workplace workplace, Workplace::Prepare(arguments));
  ASSIGN_OR_RETURN(const OpenJob found, ConnectToJob(arguments));
  const Client& client = found.client;
  ASSIGN_OR_RETURN(const auto command, workplace.Equip(client, found.job));
  int64_t recorded = 0;
  const auto work = [&] {
    ProgressDisplay display;
    const auto count = [&](const v1::Receipt& receipt) {
      if (receipt.disposition() == v1::DISPOSITION_RECORDED) ++recorded;
      display.Show(CountOf(recorded, "result") + " from this worker");
    };
    return client.Work(found.job.id(), command->function(),
                       {.jobs = command->jobs(), .on_receipt = count, .stop = command->stop()});
  };
  ASSIGN_OR_RETURN(const v1::Job job, work());
  Say(CountOf(recorded, "result") + " from this worker");
  RETURN_IF_ERROR(Dismiss(*command));
  if (job.state() != v1::JOB_STATE_ENDED) return kFailure;
  Say(Summarize(job));
  if (job.end_reason() != v1::END_REASON_TOO_MANY_FAILURES) return kSuccess;
  Say(fmt::format("the job has ended; once the cause is mended, run `physarum resume {}`",
                  job.id()));
  return kFailure;
}

}  // namespace physarum::cli
