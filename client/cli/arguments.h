#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/evaluators/options.h"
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

struct DashboardFlags {
  bool is_wanted = false;  // By a command that runs a job.
  std::string listen = "127.0.0.1:0";
  bool no_open = false;
  bool insecure = false;
  bool ends_with_input = false;
};

// The command line, parsed. Each command reads the parts that it has flags for.
struct Arguments {
  // Whether jobs outlive this command, on a server or in a data directory.
  bool keeps_jobs() const { return !client.server.empty() || !client.data_dir.empty(); }
  bool names_a_result() const {
    return !out_path.empty() || !history_path.empty() || !report_path.empty() || json;
  }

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
  bool history_names_folders = false;    // Which gives it details, even without that flag.
  std::vector<std::string> warm_starts;  // Files and jobs.
  bool skip_bad_rows = false;
  std::vector<std::string> assumed_variables;  // Each NAME=VALUE.
  std::string source;                          // The file or job that has the front.
  PickFlags pick;
  std::string reference;  // The file or job that has the reference front.
  std::optional<std::string> reference_point;
  bool normalize = false;
  LabFlags lab;
  DashboardFlags dashboard;
  std::vector<std::string> thresholds;
  std::vector<std::string> cleared_thresholds;
};

using Exit = absl::StatusOr<ExitCode>;

// Whether a word that may name a file or a job names a job.
bool NamesAJob(const std::string& word, const Arguments& arguments);

}  // namespace physarum::cli
