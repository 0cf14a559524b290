#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/running_command.h"
#include "physarum/client.h"

namespace physarum::cli {

enum ExitCode { kSuccess = 0, kFailure = 1, kBadInput = 2, kNothingFeasible = 3 };

struct PickFlags {
  std::vector<std::string> bounds;
  bool knee = false;
  std::optional<std::string> weights;
  std::optional<std::string> aspiration;
  std::optional<int> representatives;
};

struct LabFlags {
  std::optional<int> count;
  double lease_days = 30;
  bool again = false;
  std::vector<std::string> words;  // A file, NAME=VALUE pairs, or evaluations.
  std::string evaluation;
  bool correct = false;
  bool dry_run = false;
  std::string reason;
};

// The command line, parsed. Each command reads the parts that it has flags for.
struct Arguments {
  // Whether jobs outlive this command, on a server or in a data directory.
  bool keeps_jobs() const { return !client.server.empty() || !client.data_dir.empty(); }

  std::string problem_path;
  v1::Benchmark benchmark;  // In place of a problem file, if it has a name.
  std::string job_id;
  ClientOptions client;
  v1::SearchOptions search;
  std::optional<int64_t> add_evaluations;
  CommandOptions exec;
  size_t jobs = 1;
  v1::Columns goals;  // From --minimize and --maximize.
  std::string out_path;
  std::string history_path;
  std::string report_path;
  bool json = false;
  bool details = false;
  std::vector<std::string> warm_starts;  // Files and jobs.
  bool skip_bad_rows = false;
  std::vector<std::string> assumed_variables;  // Each NAME=VALUE.
  std::string source;                          // The file or job that has the front.
  PickFlags pick;
  std::string reference;  // The file or job that has the reference front.
  std::optional<std::string> reference_point;
  bool normalize = false;
  LabFlags lab;
  std::vector<std::string> thresholds;
  std::vector<std::string> cleared_thresholds;
};

using Exit = absl::StatusOr<ExitCode>;

// These start work.
Exit Solve(const Arguments& arguments);
Exit Submit(const Arguments& arguments);
Exit Resume(const Arguments& arguments);
Exit Work(const Arguments& arguments);
Exit Validate(const Arguments& arguments);

// These act on jobs that exist.
Exit Watch(const Arguments& arguments);
Exit ShowFront(const Arguments& arguments);
Exit ShowHistory(const Arguments& arguments);
Exit ShowJobs(const Arguments& arguments);
Exit Cancel(const Arguments& arguments);
Exit Delete(const Arguments& arguments);

// These let a person evaluate and steer.
Exit Ask(const Arguments& arguments);
Exit Tell(const Arguments& arguments);
Exit Correct(const Arguments& arguments);
Exit Withdraw(const Arguments& arguments);
Exit Queue(const Arguments& arguments);
Exit Update(const Arguments& arguments);

// These serve comparisons of algorithms.
Exit ShowBenchmarks(const Arguments& arguments);
Exit ShowTrueFront(const Arguments& arguments);

// These act on a job or a saved front.
Exit Pick(const Arguments& arguments);
Exit Report(const Arguments& arguments);
Exit ShowIndicators(const Arguments& arguments);

// Whether a word that may name a file or a job names a job.
bool NamesAJob(const std::string& word, const Arguments& arguments);

// Fails unless the arguments say where jobs are kept.
absl::StatusOr<Client> ConnectToJobs(const Arguments& arguments);

struct OpenJob {
  Client client;
  v1::Job job;  // With its columns. Go by its id: its name may come to fit another job too.
};

absl::StatusOr<OpenJob> ConnectToJob(const Arguments& arguments);

}  // namespace physarum::cli
