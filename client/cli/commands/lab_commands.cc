// The commands by which a person, and not a worker, evaluates and steers a job.
#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/commands/commands.h"
#include "client/cli/input/goals.h"
#include "client/cli/output/output.h"
#include "client/cli/output/output_paths.h"
#include "client/cli/output/summary.h"
#include "client/cli/terminal/console.h"
#include "client/cli/text/format.h"
#include "common/columns.h"
#include "common/files.h"
#include "common/sheet/numerals.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr double kSecondsInADay = 24 * 3600;

// A laboratory's record should name a person, and not a process.
Arguments AsAPerson(Arguments arguments) {
  const char* user = std::getenv("USER");
  if (user != nullptr && std::getenv("PHYSARUM_WORKER") == nullptr) arguments.client.worker = user;
  return arguments;
}

std::string AsShellWord(const std::string& text) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || absl::StrContains("/.:,_-", c);
  };
  if (std::ranges::all_of(text, is_plain)) return text;
  return "'" + absl::StrReplaceAll(text, {{"'", R"('\'')"}}) + "'";
}

std::string WhereTheJobsAre(const ClientOptions& client) {
  return client.server.empty() ? "--data-dir " + AsShellWord(client.data_dir)
                               : "--server " + AsShellWord(client.server);
}

// The sheet may hold days of work that is nowhere else.
absl::Status CheckPlateIsSpent(const OpenJob& open, const std::string& path) {
  std::error_code ignored;
  if (IsStandardOutput(path) || !std::filesystem::is_regular_file(path, ignored) ||
      std::filesystem::is_empty(path, ignored)) {
    return absl::OkStatus();
  }
  v1::TellResultsRequest request;
  request.set_job_id(open.job.id());
  request.set_validate_only(true);
  ASSIGN_OR_RETURN(*request.mutable_sheet(), ReadFile(path, kLargestTableFile));
  const absl::StatusOr<v1::TellResultsResponse> told = open.client.Tell(request);
  if (!told.ok() && !absl::IsInvalidArgument(told.status())) return told.status();
  if (told.ok() && told->recorded() == 0 && told->notes().empty()) return absl::OkStatus();
  return Invalid("{} holds {}, so it is not overwritten; tell it first, or choose another name",
                 path,
                 told.ok() && told->recorded() > 0
                     ? CountOf(told->recorded(), "result") + " that the job lacks"
                     : "something that the job lacks");
}

bool AreNamedValues(const std::vector<std::string>& words) {
  std::error_code ignored;
  return words.size() > 1 ||
         (words[0].find('=') != std::string::npos && !std::filesystem::exists(words[0], ignored));
}

std::optional<double> NumberIn(const std::string& text) {
  if (text.find(',') != std::string::npos) return std::nullopt;
  return ParseNumber<double>(PlainNumeral(text, DecimalMark::kPoint).value_or(""));
}

// Words such as temperature=85 yield=71.5 note=cloudy.
absl::StatusOr<v1::Observation> ParseObservation(const std::vector<std::string>& words,
                                                 const v1::Columns& columns) {
  v1::Observation observation;
  v1::Result& result = *observation.mutable_result();
  const std::vector<std::string> own = AllNames(columns);
  for (const std::string& word : words) {
    const size_t sign = word.find('=');
    if (sign == std::string::npos) return Invalid("{} is not NAME=VALUE", Quote(word));
    const std::string name = AsUtf8(word.substr(0, sign));
    const std::string text = AsUtf8(word.substr(sign + 1));
    const std::optional<double> number = NumberIn(text);
    const bool is_an_output = std::ranges::count(columns.worker_outputs(), name) > 0;
    if (std::ranges::count(columns.variables(), name) > 0) {
      (*observation.mutable_variables())[name].set_label(text);
    } else if ((is_an_output || name == "status") && (text == "failed" || text == "infeasible")) {
      text == "failed" ? result.set_error("it was marked as failed") : result.set_infeasible(true);
    } else if (is_an_output) {
      if (!number) return Invalid("{}: {} is not a number such as 0.5", name, Quote(text));
      (*result.mutable_outputs())[name] = *number;
    } else if (name == IdColumn(columns)) {
      result.set_candidate_id(text);
    } else if (const std::string advice = Suggest(name, own); !advice.empty()) {
      return Invalid("{} is no variable, and no output that you give{}", Quote(name), advice);
    } else if (number) {
      (*result.mutable_extras())[name].set_real(*number);
    } else {
      (*result.mutable_extras())[name].set_label(text);
    }
  }
  return observation;
}

// An error in a file starts with its name.
template <typename Response>
absl::StatusOr<Response> InFile(const std::string& path, absl::StatusOr<Response> response) {
  if (path.empty() || !absl::IsInvalidArgument(response.status())) return response;
  return Invalid("{}: {}", path, MessageOf(response.status()));
}

Exit SendResults(const OpenJob& open, v1::TellResultsRequest request, const Arguments& arguments,
                 const std::string& path) {
  request.set_job_id(open.job.id());
  request.set_reason(AsUtf8(arguments.lab.reason));
  request.set_validate_only(arguments.lab.dry_run);
  const absl::StatusOr<v1::TellResultsResponse> told = InFile(path, open.client.Tell(request));
  if (MessageOf(told.status()).find("as a correction") != std::string::npos) {
    return Invalid("{}\n--correct tells them as corrections", MessageOf(told.status()));
  }
  RETURN_IF_ERROR(told.status());
  for (const std::string& note : told->notes()) Say("note: " + note);
  std::vector<std::string> parts = {CountOf(told->recorded(), "new result")};
  if (told->corrected() > 0) parts.push_back(FormatCount(told->corrected()) + " corrected");
  if (told->unchanged() > 0) parts.push_back(FormatCount(told->unchanged()) + " already told");
  if (told->left_open() > 0) parts.push_back(FormatCount(told->left_open()) + " still open");
  Say(absl::StrJoin(parts, ", ") + (arguments.lab.dry_run ? "; nothing was changed" : ""));
  Say(Summarize(told->job()));
  return kSuccess;
}

}  // namespace

Exit Ask(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const OpenJob open, ConnectToJob(AsAPerson(arguments)));
  RETURN_IF_ERROR(CheckPlateIsSpent(open, arguments.out_path));
  const LabFlags& flags = arguments.lab;
  v1::LeaseCandidatesRequest request;
  request.set_job_id(open.job.id());
  request.set_max_candidates(flags.count.value_or(open.job.search().parallelism()));
  request.set_lease_seconds(flags.lease_days * kSecondsInADay);
  request.set_reissue(flags.again);
  ASSIGN_OR_RETURN(const v1::LeaseCandidatesResponse leased, open.client.Ask(request));
  std::string why = leased.detail();
  if (why.find("raise parallelism") != std::string::npos) {
    why += fmt::format(" (physarum update {} --parallelism N)", open.job.id());
  }
  if (leased.candidates().empty()) {
    Say("no candidate: " + (flags.again ? "none is out" : why));
    return kFailure;
  }
  RETURN_IF_ERROR(WritePlate(open.job.columns(), leased.candidates(), arguments));
  if (flags.count && !why.empty()) {
    Say(fmt::format("note: only {} of {}, since {}", leased.candidates_size(), *flags.count, why));
  }
  if (!IsStandardOutput(arguments.out_path)) {
    Say(fmt::format("{} in {}; fill in {}, and then: physarum tell {} {} {}",
                    CountOf(leased.candidates_size(), "candidate"), arguments.out_path,
                    absl::StrJoin(open.job.columns().worker_outputs(), ", "), open.job.id(),
                    AsShellWord(arguments.out_path), WhereTheJobsAre(arguments.client)));
  }
  return kSuccess;
}

Exit Tell(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const OpenJob open, ConnectToJob(AsAPerson(arguments)));
  const std::vector<std::string>& words = arguments.lab.words;
  v1::TellResultsRequest request;
  request.set_correct(arguments.lab.correct);
  if (AreNamedValues(words)) {
    ASSIGN_OR_RETURN(*request.add_observations(), ParseObservation(words, open.job.columns()));
    return SendResults(open, std::move(request), arguments, "");
  }
  ASSIGN_OR_RETURN(*request.mutable_sheet(), ReadFile(words[0], kLargestTableFile));
  return SendResults(open, std::move(request), arguments, words[0]);
}

Exit Correct(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const OpenJob open, ConnectToJob(AsAPerson(arguments)));
  v1::TellResultsRequest request;
  request.set_correct(true);
  v1::Observation& observation = *request.add_observations();
  ASSIGN_OR_RETURN(observation, ParseObservation(arguments.lab.words, open.job.columns()));
  const std::string& which = arguments.lab.evaluation;
  if (const std::optional<int64_t> number = ParseNumber<int64_t>(which); number.value_or(0) != 0) {
    observation.set_number(*number);
  } else {
    observation.mutable_result()->set_candidate_id(AsUtf8(which));
  }
  return SendResults(open, std::move(request), arguments, "");
}

Exit Withdraw(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const OpenJob open, ConnectToJob(AsAPerson(arguments)));
  v1::WithdrawResultsRequest request;
  request.set_job_id(open.job.id());
  request.set_reason(AsUtf8(arguments.lab.reason));
  for (const std::string& word : arguments.lab.words) {
    const std::optional<int64_t> number = ParseNumber<int64_t>(word);
    number ? request.add_numbers(*number) : request.add_candidate_ids(AsUtf8(word));
  }
  ASSIGN_OR_RETURN(const v1::Job job, open.client.Withdraw(request));
  Say(Summarize(job));
  return kSuccess;
}

Exit Queue(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const OpenJob open, ConnectToJob(arguments));
  const std::vector<std::string>& words = arguments.lab.words;
  const std::string path = AreNamedValues(words) ? "" : words[0];
  v1::QueueDesignsRequest request;
  request.set_job_id(open.job.id());
  if (path.empty()) {
    ASSIGN_OR_RETURN(const v1::Observation given, ParseObservation(words, open.job.columns()));
    if (given.result().ByteSizeLong() > 0) {
      const auto& names = open.job.columns().variables();
      return Invalid("give only variables: {}", ListOf({names.begin(), names.end()}));
    }
    *request.add_designs()->mutable_variables() = given.variables();
  } else {
    ASSIGN_OR_RETURN(*request.mutable_sheet(), ReadFile(path, kLargestTableFile));
  }
  ASSIGN_OR_RETURN(const v1::QueueDesignsResponse queued, InFile(path, open.client.Queue(request)));
  for (const std::string& note : queued.notes()) Say("note: " + note);
  Say(CountOf(queued.candidate_ids_size(), "design") + " queued, to be evaluated next");
  for (const std::string& id : queued.candidate_ids()) std::cout << id << '\n';
  return kSuccess;
}

Exit Update(const Arguments& arguments) {
  v1::UpdateJobRequest request;
  const v1::SearchOptions& given = arguments.search;
  if (given.has_max_evaluations()) request.set_max_evaluations(given.max_evaluations());
  if (given.has_max_seconds()) request.set_max_seconds(given.max_seconds());
  if (given.has_parallelism()) request.set_parallelism(given.parallelism());
  for (const std::string& text : arguments.thresholds) {
    ASSIGN_OR_RETURN(const std::vector<NamedValue> values, ParseNamedValues("--threshold", text));
    for (const auto& [name, value] : values) (*request.mutable_thresholds())[name] = value;
  }
  for (const std::string& name : arguments.cleared_thresholds) {
    request.add_cleared_thresholds(AsUtf8(name));
  }
  if (request.ByteSizeLong() == 0 && !arguments.add_evaluations) {
    return Invalid("say what to change; `physarum update --help` lists the settings");
  }
  ASSIGN_OR_RETURN(const OpenJob open, ConnectToJob(arguments));
  request.set_job_id(open.job.id());
  if (arguments.add_evaluations) {
    request.set_max_evaluations(open.job.search().max_evaluations() + *arguments.add_evaluations);
  }
  ASSIGN_OR_RETURN(const v1::Job job, open.client.Update(request));
  std::string settings = fmt::format("job {}: up to {}, parallelism {}", job.id(),
                                     CountOf(job.search().max_evaluations(), "evaluation"),
                                     job.search().parallelism());
  for (const v1::Objective& objective : open.job.columns().objectives()) {
    const auto threshold = job.thresholds().find(objective.name());
    if (threshold == job.thresholds().end()) continue;
    settings += fmt::format(", {} {} {}", objective.name(),
                            IsMaximized(objective) ? ">=" : "<=", FormatNumber(threshold->second));
  }
  Say(settings);
  if (open.job.state() == v1::JOB_STATE_ENDED) {
    Say(fmt::format("note: it has ended; `physarum resume {}` goes on with these", job.id()));
  }
  return kSuccess;
}

}  // namespace physarum::cli
