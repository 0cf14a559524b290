#include <zlib.h>

#include <algorithm>
#include <iostream>
#include <random>

#include "client/cli/commands.h"
#include "client/cli/console.h"
#include "client/cli/goals.h"
#include "client/cli/interrupt.h"
#include "client/cli/output.h"
#include "client/cli/progress.h"
#include "client/cli/summary.h"
#include "client/cli/table.h"
#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr size_t kLargestProblemFile = 4 << 20;

absl::Status AddWarmStart(const Arguments& arguments, v1::CreateJobRequest& request) {
  size_t bytes = 0;
  for (const std::string& name : arguments.warm_starts) {
    request.mutable_warm_start()->set_skip_bad_rows(arguments.skip_bad_rows);
    v1::EarlierResults& source = *request.mutable_warm_start()->add_sources();
    source.set_name(Abridge(name, 200));
    if (NamesAJob(name, arguments)) {
      source.set_job_id(name);
      continue;
    }
    ASSIGN_OR_RETURN(*source.mutable_file(), ReadFile(name, kLargestTableFile));
    bytes += source.file().size();
    if (bytes > kLargestTableFile) {
      return Invalid("--warm-start: the files have at most {} MiB in all", kLargestTableFile >> 20);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::CreateJobRequest> MakeRequest(const Arguments& arguments) {
  v1::CreateJobRequest request;
  if (!arguments.benchmark.name().empty()) {
    *request.mutable_problem()->mutable_benchmark() = arguments.benchmark;
  } else if (!arguments.problem_path.empty()) {
    ASSIGN_OR_RETURN(*request.mutable_problem_file(),
                     ReadFile(arguments.problem_path, kLargestProblemFile));
  } else {
    return Invalid("give a problem FILE, or --benchmark NAME");
  }
  *request.mutable_search() = arguments.search;
  request.set_local_workers(static_cast<int>(arguments.jobs));
  RETURN_IF_ERROR(AddWarmStart(arguments, request));
  return request;
}

// Says which file an error's line is in.
absl::StatusOr<v1::CreateJobResponse> Create(const Client& client,
                                             const v1::CreateJobRequest& request,
                                             const Arguments& arguments) {
  absl::StatusOr<v1::CreateJobResponse> created = client.Submit(request);
  if (absl::IsInvalidArgument(created.status()) && request.has_problem_file() &&
      !MessageOf(created.status()).starts_with("search.") &&
      !MessageOf(created.status()).starts_with("warm start")) {
    return Invalid("{}: {}", arguments.problem_path, MessageOf(created.status()));
  }
  return created;
}

void SayNotes(const v1::CreateJobResponse& created) {
  for (const std::string& note : created.notes()) Say("note: " + note);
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

// The same for two runs of `solve` that differ at most in their limits and their worker count.
std::string Fingerprint(v1::CreateJobRequest request, const Arguments& arguments) {
  request.clear_local_workers();
  request.mutable_search()->clear_max_evaluations();
  request.mutable_search()->clear_max_seconds();
  const std::string bytes = request.SerializeAsString() + arguments.exec.command;
  return fmt::format("solve-{:08x}-",
                     crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

// Resumes the job that this same command left unfinished in its data directory, if there is one.
absl::StatusOr<std::optional<v1::Job>> PickUp(const Client& client, const std::string& fingerprint,
                                              const v1::SearchOptions& search) {
  ASSIGN_OR_RETURN(const std::vector<v1::Job> jobs, client.Jobs());
  const auto earlier = std::ranges::find_if(
      jobs, [&](const v1::Job& job) { return job.request_id().starts_with(fingerprint); });
  if (earlier == jobs.end()) return std::nullopt;
  if (earlier->state() == v1::JOB_STATE_ENDED &&
      earlier->end_reason() != v1::END_REASON_CANCELLED) {
    Say(fmt::format("note: this starts afresh; `physarum resume {}` would extend the finished run",
                    earlier->id()));
    return std::nullopt;
  }
  // Only an ended job can be given new limits.
  ASSIGN_OR_RETURN(v1::Job ended, client.Cancel(earlier->id()));
  Say(fmt::format("picking up job {} after {}", ended.id(),
                  CountOf(ended.progress().evaluations(), "evaluation")));
  v1::ResumeJobRequest request;
  request.set_job_id(ended.id());
  request.set_max_evaluations(search.max_evaluations());
  if (search.has_max_seconds() || ended.search().has_max_seconds()) {
    constexpr double kAsGoodAsNoLimit = 1e9;
    request.set_max_seconds(search.has_max_seconds() ? search.max_seconds() : kAsGoodAsNoLimit);
  }
  absl::StatusOr<v1::Job> resumed = client.Resume(request);
  if (absl::IsFailedPrecondition(resumed.status())) return ended;  // It has done enough.
  return resumed;
}

absl::StatusOr<v1::Job> StartOrPickUp(const Client& client, v1::CreateJobRequest request,
                                      const Arguments& arguments) {
  request.set_validate_only(true);
  ASSIGN_OR_RETURN(const v1::CreateJobResponse checked, Create(client, request, arguments));
  RETURN_IF_ERROR(CheckEvaluator(checked.job(), arguments));
  SayNotes(checked);
  request.set_validate_only(false);
  if (!arguments.client.data_directory.empty()) {
    const std::string fingerprint = Fingerprint(request, arguments);
    ASSIGN_OR_RETURN(const auto earlier, PickUp(client, fingerprint, checked.job().search()));
    if (earlier) return *earlier;
    request.set_request_id(fingerprint + std::to_string(std::random_device()()));
  }
  ASSIGN_OR_RETURN(const v1::CreateJobResponse created, Create(client, request, arguments));
  if (!arguments.client.server.empty() || !arguments.client.data_directory.empty()) {
    Say("job " + created.job().id());
  }
  return created.job();
}

Exit Complete(const Client& client, const v1::Job& job, const Arguments& arguments,
              const std::stop_token& interrupt) {
  const auto complete = [&] {
    ProgressDisplay display(arguments.client.server.empty() ? arguments.jobs : 0);
    return client.Complete(
        job, MakeCommandBlackBox(arguments.exec),
        {arguments.jobs, [&](const LiveFront& live) { display.Show(live); }, interrupt});
  };
  ASSIGN_OR_RETURN(const Front front, complete());
  ASSIGN_OR_RETURN(const ExitCode code, Deliver(client, front, arguments));
  return interrupt.stop_requested() ? kFailure : code;
}

}  // namespace

Exit Solve(const Arguments& arguments) {
  RETURN_IF_ERROR(CheckOutputPaths(arguments));
  ASSIGN_OR_RETURN(v1::CreateJobRequest request, MakeRequest(arguments));
  const std::stop_token interrupt = CatchInterrupts();
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  ASSIGN_OR_RETURN(const v1::Job job, StartOrPickUp(client, std::move(request), arguments));
  return Complete(client, job, arguments, interrupt);
}

Exit Submit(const Arguments& arguments) {
  if (arguments.client.server.empty() && arguments.client.data_directory.empty()) {
    return Invalid("submit needs --server ADDR; to run the job here, use solve");
  }
  ASSIGN_OR_RETURN(const v1::CreateJobRequest request, MakeRequest(arguments));
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  ASSIGN_OR_RETURN(const v1::CreateJobResponse created, Create(client, request, arguments));
  SayNotes(created);
  std::cout << created.job().id() << '\n';
  return kSuccess;
}

Exit Resume(const Arguments& arguments) {
  const std::stop_token interrupt = CatchInterrupts();
  ASSIGN_OR_RETURN(const Client client, ConnectToJobs(arguments));
  ASSIGN_OR_RETURN(const v1::GetJobResponse found, client.Get(arguments.job_id));
  RETURN_IF_ERROR(CheckEvaluator(found.job(), arguments));
  v1::ResumeJobRequest request;
  request.set_job_id(arguments.job_id);
  const v1::SearchOptions& limits = arguments.search;
  if (limits.has_max_evaluations()) request.set_max_evaluations(limits.max_evaluations());
  if (limits.has_max_seconds()) request.set_max_seconds(limits.max_seconds());
  if (arguments.add_evaluations) {
    request.set_max_evaluations(found.job().search().max_evaluations() +
                                *arguments.add_evaluations);
  }
  const absl::StatusOr<v1::Job> resumed = client.Resume(request);
  if (absl::IsFailedPrecondition(resumed.status())) {
    return Invalid("{} (see --add-evaluations, --max-evaluations and --max-seconds)",
                   MessageOf(resumed.status()));
  }
  ASSIGN_OR_RETURN(const v1::Job job, resumed);
  Say(fmt::format("job {} goes on, up to {}", job.id(),
                  CountOf(job.search().max_evaluations(), "evaluation")));
  const bool has_no_need_of_us = !arguments.client.server.empty() &&
                                 arguments.exec.command.empty() && arguments.out_path.empty() &&
                                 arguments.history_path.empty() && arguments.report_path.empty() &&
                                 !arguments.json;
  return has_no_need_of_us ? kSuccess : Complete(client, job, arguments, interrupt);
}

Exit Work(const Arguments& arguments) {
  const std::stop_token interrupt = CatchInterrupts();
  ASSIGN_OR_RETURN(const Client client, ConnectToJobs(arguments));
  int64_t recorded = 0;
  const auto work = [&] {
    ProgressDisplay display;
    const auto count = [&](const v1::Receipt& receipt) {
      if (receipt.disposition() == v1::DISPOSITION_RECORDED) ++recorded;
      display.Show(CountOf(recorded, "result") + " from this worker");
    };
    return client.Work(arguments.job_id, MakeCommandBlackBox(arguments.exec),
                       {.jobs = arguments.jobs, .on_receipt = count, .stop = interrupt});
  };
  ASSIGN_OR_RETURN(const v1::Job job, work());
  Say(CountOf(recorded, "result") + " from this worker");
  if (job.state() != v1::JOB_STATE_ENDED) return kFailure;
  Say(Summarize(job));
  if (job.end_reason() == v1::END_REASON_TOO_MANY_FAILURES) {
    Say(fmt::format("the job has ended; once the cause is mended, run `physarum resume {}`",
                    job.id()));
  }
  return ExitCodeOf(job) == kFailure ? kFailure : kSuccess;
}

Exit Validate(const Arguments& arguments) {
  ASSIGN_OR_RETURN(v1::CreateJobRequest request, MakeRequest(arguments));
  request.set_validate_only(true);
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  ASSIGN_OR_RETURN(const v1::CreateJobResponse checked, Create(client, request, arguments));
  const v1::Columns& columns = checked.job().columns();
  const v1::SearchOptions& search = checked.job().search();
  std::string report =
      fmt::format("{} is valid: {} ({} cells), {}, {}\nsearch: {}, seed {}, up to {}\n",
                  request.has_problem() ? checked.job().name() : arguments.problem_path,
                  CountOf(columns.variables_size(), "variable"), checked.cell_count(),
                  CountOf(columns.objectives_size(), "objective"),
                  CountOf(columns.constraints_size(), "constraint"), search.algorithm(),
                  search.seed(), CountOf(search.max_evaluations(), "evaluation"));
  if (checked.job().black_box()) {
    const auto& outputs = columns.worker_outputs();
    report += "a worker supplies: " + ListOf({outputs.begin(), outputs.end()}) + "\n";
  }
  if (!arguments.warm_starts.empty()) {
    report += "warm start: " + CountOf(checked.job().progress().imported(), "result") + "\n";
  }
  for (const std::string& note : checked.notes()) report += "note: " + note + "\n";
  std::cout << Printable(report, /*keep_newlines=*/true);
  return kSuccess;
}

}  // namespace physarum::cli
