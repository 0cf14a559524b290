#include "client/cli/input/goals.h"

#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {

absl::StatusOr<v1::Columns> ColumnsFromFlags(const Arguments& arguments) {
  if (arguments.problem_path.empty()) return arguments.goals;
  v1::CreateJobRequest request;
  request.set_validate_only(true);
  ASSIGN_OR_RETURN(*request.mutable_problem_file(),
                   ReadFile(arguments.problem_path, kLargestProblemFile));
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  const absl::StatusOr<v1::CreateJobResponse> checked = client.Submit(request);
  if (checked.ok()) return checked->job().columns();
  return Error(checked.status().code(), "{}: {}", arguments.problem_path,
               MessageOf(checked.status()));
}

absl::Status CheckNoGoalFlags(const Arguments& arguments) {
  if (arguments.problem_path.empty() && arguments.goals.objectives().empty()) {
    return absl::OkStatus();
  }
  return Invalid("a job has its own goals; --problem, --minimize and --maximize are for a file");
}

absl::StatusOr<std::vector<double>> ParseReferencePoint(
    const std::string& text, const std::vector<std::string>& objectives) {
  constexpr char kFlag[] = "--reference-point";
  ASSIGN_OR_RETURN(const std::vector<NamedValue> given, ParseNamedValues(kFlag, text));
  const auto values = ValuesByObjective(given, objectives);
  if (!values.ok()) return Invalid("{}: {}", kFlag, MessageOf(values.status()));
  std::vector<double> point;
  for (const std::optional<double>& value : *values) {
    if (!value) return Invalid("{}: {} needs a value too", kFlag, Quote(objectives[point.size()]));
    point.push_back(*value);
  }
  return point;
}

}  // namespace physarum::cli
