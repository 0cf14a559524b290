#include <iostream>
#include <nlohmann/json.hpp>

#include "client/cli/commands/commands.h"
#include "client/cli/input/job_request.h"
#include "client/cli/text/format.h"
#include "common/columns_json.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

// A line for each of these that the problem has.
std::string DescribeTraits(const v1::Columns& columns) {
  std::vector<std::string> logarithmic;
  std::vector<std::string> units;
  std::vector<std::string> thresholds;
  std::vector<std::string> targets;
  for (int i = 0; i < columns.variables_size(); ++i) {
    const v1::VariableTraits& traits = TraitsOf(columns, i);
    if (traits.log_scale()) logarithmic.push_back(columns.variables(i));
    if (!traits.unit().empty()) units.push_back(WithUnit(columns.variables(i), traits.unit()));
  }
  for (const v1::Objective& objective : columns.objectives()) {
    if (!objective.unit().empty()) units.push_back(WithUnit(objective.name(), objective.unit()));
    const std::string bound = objective.name() + (IsMaximized(objective) ? " >= " : " <= ");
    if (objective.has_threshold())
      thresholds.push_back(bound + FormatNumber(objective.threshold()));
    if (objective.has_target()) targets.push_back(bound + FormatNumber(objective.target()));
  }
  const auto line = [](const std::string& title, const std::vector<std::string>& items) {
    return items.empty() ? "" : title + ": " + ListOf(items) + "\n";
  };
  return line("on a log scale", logarithmic) + line("units", units) +
         line("thresholds", thresholds) + line("targets", targets);
}

std::string FindingsAsText(const v1::CreateJobResponse& checked, const Arguments& arguments) {
  const v1::Columns& columns = checked.job().columns();
  const v1::SearchOptions& search = checked.job().search();
  std::string report = fmt::format(
      "{} is valid: {} ({} cells), {}, {}\nsearch: {}, seed {}, up to {}{}\n",
      arguments.problem_path.empty() ? checked.job().name() : arguments.problem_path,
      CountOf(columns.variables_size(), "variable"), checked.cell_count(),
      CountOf(columns.objectives_size(), "objective"),
      CountOf(columns.constraints_size(), "constraint"), search.algorithm(), search.seed(),
      CountOf(search.max_evaluations(), "evaluation"), search.noisy() ? ", noisy" : "");
  report += DescribeTraits(columns);
  if (checked.job().black_box()) {
    const auto& outputs = columns.worker_outputs();
    report += "a worker supplies: " + ListOf({outputs.begin(), outputs.end()}) + "\n";
  }
  if (!arguments.warm_starts.empty()) {
    report += "warm start: " + CountOf(checked.job().progress().imported(), "result") + "\n";
  }
  for (const std::string& note : checked.notes()) report += "note: " + note + "\n";
  return Printable(report, /*keep_newlines=*/true);
}

// Where a front in JSON says the same thing, it has the same key.
std::string FindingsAsJson(const v1::CreateJobResponse& checked) {
  using Json = nlohmann::ordered_json;
  const auto list = [](const auto& words) {
    return std::vector<std::string>(words.begin(), words.end());
  };
  const v1::Job& job = checked.job();
  Json findings = {{"name", job.name()}, {"cells", checked.cell_count()}};
  findings.update(Json::parse("{" + JsonOfColumns(job.columns()) + "}"));
  findings.update({{"worker_outputs", list(job.columns().worker_outputs())},
                   {"algorithm", job.search().algorithm()},
                   {"seed", job.search().seed()},
                   {"parallelism", job.search().parallelism()},
                   {"max_evaluations", job.search().max_evaluations()},
                   {"imported", job.progress().imported()},
                   {"notes", list(checked.notes())}});
  if (job.search().noisy()) findings["noisy"] = true;
  return findings.dump(/*indent=*/-1, ' ', /*ensure_ascii=*/true) + "\n";
}

}  // namespace

Exit Validate(const Arguments& arguments) {
  ASSIGN_OR_RETURN(v1::CreateJobRequest request, MakeRequest(arguments));
  request.set_validate_only(true);
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  RETURN_IF_ERROR(AddReferencePoint(client, arguments, request));
  ASSIGN_OR_RETURN(const v1::CreateJobResponse checked, Create(client, request, arguments));
  std::cout << (arguments.json ? FindingsAsJson(checked) : FindingsAsText(checked, arguments));
  return kSuccess;
}

}  // namespace physarum::cli
