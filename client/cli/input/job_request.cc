#include "client/cli/input/job_request.h"

#include "client/cli/input/goals.h"
#include "common/columns.h"
#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

absl::Status AddWarmStart(const Arguments& arguments, v1::CreateJobRequest& request) {
  for (const std::string& word : arguments.assumed_variables) {
    const std::string pair = AsUtf8(word);
    const size_t sign = pair.find('=');
    if (sign == std::string::npos) return Invalid("--assume: {} is not NAME=VALUE", Quote(pair));
    auto& assumed = *request.mutable_warm_start()->mutable_assumed_variables();
    const std::string name = pair.substr(0, sign);
    if (assumed.count(name) > 0) return Invalid("--assume: {} is given twice", Quote(name));
    assumed[name].set_label(pair.substr(sign + 1));
  }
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

}  // namespace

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

absl::Status AddReferencePoint(const Client& client, const Arguments& arguments,
                               v1::CreateJobRequest& request) {
  if (!arguments.reference_point) return absl::OkStatus();
  v1::CreateJobRequest bare = request;
  bare.clear_warm_start();
  bare.set_validate_only(true);
  ASSIGN_OR_RETURN(const v1::CreateJobResponse checked, Create(client, bare, arguments));
  ASSIGN_OR_RETURN(
      const std::vector<double> point,
      ParseReferencePoint(*arguments.reference_point, ObjectiveNames(checked.job().columns())));
  request.mutable_search()->mutable_reference_point()->Assign(point.begin(), point.end());
  return absl::OkStatus();
}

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

}  // namespace physarum::cli
