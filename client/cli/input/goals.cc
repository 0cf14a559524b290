#include "client/cli/input/goals.h"

#include "absl/strings/str_split.h"
#include "common/files.h"
#include "common/sheet/sheet.h"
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

absl::StatusOr<std::vector<NamedValue>> ParseNamedValues(const char* flag,
                                                         const std::string& text) {
  std::vector<NamedValue> values;
  std::string item;
  const bool is_named = text.find('=') != std::string::npos;
  const std::vector<std::string> pieces = absl::StrSplit(AsUtf8(text), ',');
  for (size_t i = 0; i < pieces.size(); ++i) {
    item += pieces[i];
    const size_t sign = item.rfind('=');
    const std::string_view digits = TrimSpaces(std::string_view(item).substr(sign + 1));
    const std::optional<double> number = ParseNumber<double>(digits);
    if (is_named && sign == std::string::npos && !number && i + 1 < pieces.size()) {
      item += ',';  // It is part of a name.
      continue;
    }
    if (!number || is_named != (sign != std::string::npos)) {
      return Invalid("{}: cannot read {}; write such as cost=0.7,life=0.3", flag, Quote(item));
    }
    values.push_back({is_named ? std::string(TrimSpaces(item.substr(0, sign))) : "", *number});
    item.clear();
  }
  return values;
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
