#include <unistd.h>

#include <filesystem>
#include <iostream>

#include "client/cli/commands/commands.h"
#include "client/cli/input/goals.h"
#include "client/cli/output/explanation_text.h"
#include "client/cli/output/output.h"
#include "client/cli/output/output_paths.h"
#include "client/cli/output/summary.h"
#include "client/cli/output/table.h"
#include "client/cli/study/reading.h"
#include "client/cli/terminal/console.h"
#include "common/columns.h"
#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

absl::StatusOr<v1::ObjectiveValues> ParseValues(const char* flag, const std::string& text) {
  ASSIGN_OR_RETURN(const std::vector<NamedValue> given, ParseNamedValues(flag, text));
  v1::ObjectiveValues values;
  for (const auto& [name, number] : given) {
    v1::ObjectiveValue& value = *values.add_values();
    value.set_objective(name);
    value.set_value(number);
  }
  return values;
}

absl::StatusOr<v1::PickSolutionsRequest> RequestFromFlags(const PickFlags& flags) {
  v1::PickSolutionsRequest request;
  for (const std::string& bound : flags.bounds) request.add_bounds(AsUtf8(bound));
  if (flags.weights) {
    ASSIGN_OR_RETURN(*request.mutable_weights(), ParseValues("--weights", *flags.weights));
  } else if (flags.aspiration) {
    ASSIGN_OR_RETURN(*request.mutable_aspiration(), ParseValues("--aspiration", *flags.aspiration));
  } else if (flags.representatives) {
    request.set_representatives(*flags.representatives);
  } else if (flags.knee || flags.bounds.empty()) {
    request.mutable_knee();
  }
  return request;
}

std::string DescribeChoice(const v1::PickSolutionsRequest& request,
                           const v1::PickSolutionsResponse& response) {
  const std::string all = CountOf(response.front_size(), "solution");
  std::string among = request.bounds().empty()
                          ? all
                          : fmt::format("{} within the bounds, out of {}",
                                        FormatCount(response.within_bounds()), all);
  if (request.has_knee()) return "the knee of " + among;
  if (request.has_weights()) return "the best by these weights of " + among;
  if (request.has_aspiration()) return "the nearest to that point of " + among;
  if (!request.has_representatives()) return among;
  return fmt::format("the {} most representative of {}", response.solutions_size(), among);
}

// Where the front of `pick`, `report` or `explain` is.
struct FrontSource {
  Client client;
  std::optional<v1::FrontFile> file;  // Or else it is a job's.
};

absl::StatusOr<FrontSource> OpenSource(const Arguments& arguments) {
  if (NamesAJob(arguments.source, arguments)) {
    RETURN_IF_ERROR(CheckNoGoalFlags(arguments));
    ASSIGN_OR_RETURN(Client client, ConnectToJobs(arguments));
    return FrontSource{std::move(client)};
  }
  RETURN_IF_ERROR(CheckOutputPaths(arguments));
  v1::FrontFile file;
  ASSIGN_OR_RETURN(*file.mutable_content(), ReadFile(arguments.source, kLargestTableFile));
  ASSIGN_OR_RETURN(*file.mutable_columns(), ColumnsFromFlags(arguments));
  ASSIGN_OR_RETURN(Client client, Client::Connect(arguments.client));
  return FrontSource{std::move(client), std::move(file)};
}

absl::StatusOr<v1::PickSolutionsResponse> PickFrom(const FrontSource& source,
                                                   v1::PickSolutionsRequest request,
                                                   const std::string& name) {
  if (source.file) {
    *request.mutable_file() = *source.file;
  } else {
    request.set_job_id(name);
  }
  absl::StatusOr<v1::PickSolutionsResponse> picked = source.client.Pick(std::move(request));
  if (!source.file || !absl::IsInvalidArgument(picked.status())) return picked;
  return Invalid("{}: {}", name, MessageOf(picked.status()));
}

Front AsFront(const v1::PickSolutionsResponse& picked) {
  Front front{.solutions = {picked.solutions().begin(), picked.solutions().end()}};
  *front.job.mutable_columns() = picked.columns();
  if (AreEstimates(front.solutions)) front.job.mutable_search()->set_noisy(true);
  return front;
}

absl::StatusOr<Study> ReadWholeStudy(FrontSource source, const std::string& name) {
  if (!source.file) {
    ASSIGN_OR_RETURN(const Front front, source.client.GetFront(name));
    return ReadStudy(source.client, front, kValuesInAStudy);
  }
  source.file->set_keep_dominated(true);
  ASSIGN_OR_RETURN(const v1::PickSolutionsResponse rows, PickFrom(source, {}, name));
  Study study = StudyOfTable(AsFront(rows), source.file->columns(), kValuesInAStudy);
  if (!study.variables().empty() || study.rows.empty()) return study;
  return Invalid("{} has no column of variables to explain its objectives by", name);
}

}  // namespace

Exit Pick(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const v1::PickSolutionsRequest request, RequestFromFlags(arguments.pick));
  ASSIGN_OR_RETURN(const FrontSource source, OpenSource(arguments));
  ASSIGN_OR_RETURN(const v1::PickSolutionsResponse picked,
                   PickFrom(source, request, arguments.source));
  Say(picked.solutions().empty() ? picked.detail() : DescribeChoice(request, picked));
  RETURN_IF_ERROR(WriteFront(AsFront(picked), arguments, Listing::kWhole));
  if (!picked.solutions().empty()) return kSuccess;
  if (source.file || picked.front_size() > 0) return kNothingFeasible;
  ASSIGN_OR_RETURN(const v1::GetJobResponse found, source.client.Get(arguments.source));
  return ExitCodeOf(found.job()) == kNothingFeasible ? kNothingFeasible : kFailure;
}

Exit Explain(const Arguments& arguments) {
  ASSIGN_OR_RETURN(FrontSource source, OpenSource(arguments));
  ASSIGN_OR_RETURN(const Study study, ReadWholeStudy(std::move(source), arguments.source));
  std::cout << FormatExplanation(study, arguments.json);
  return kSuccess;
}

Exit Report(const Arguments& given) {
  Arguments arguments = given;
  if (arguments.report_path.empty() && IsTerminal(STDOUT_FILENO))
    arguments.report_path = "report.html";
  ASSIGN_OR_RETURN(const FrontSource source, OpenSource(arguments));
  Front front;
  if (source.file) {
    ASSIGN_OR_RETURN(const v1::PickSolutionsResponse picked,
                     PickFrom(source, {}, arguments.source));
    front = AsFront(picked);
    front.job.set_name(Abridge(std::filesystem::path(arguments.source).filename().string(), 200));
  } else {
    ASSIGN_OR_RETURN(front, source.client.GetFront(arguments.source));
  }
  RETURN_IF_ERROR(WriteReport(source.client, front, arguments.report_path));
  return kSuccess;
}

}  // namespace physarum::cli
