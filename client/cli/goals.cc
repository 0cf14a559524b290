#include "client/cli/goals.h"

#include "common/files.h"
#include "common/status.h"

namespace physarum::cli {

absl::StatusOr<v1::Columns> ColumnsFromFlags(const Arguments& arguments) {
  if (arguments.problem_path.empty()) return arguments.goals;
  v1::CreateJobRequest request;
  request.set_validate_only(true);
  ASSIGN_OR_RETURN(*request.mutable_problem_file(),
                   ReadFile(arguments.problem_path, kLargestTableFile));
  ASSIGN_OR_RETURN(const Client client, Client::Connect(arguments.client));
  const absl::StatusOr<v1::CreateJobResponse> checked = client.Submit(request);
  if (checked.ok()) return checked->job().columns();
  return Error(checked.status().code(), "{}: {}", arguments.problem_path,
               MessageOf(checked.status()));
}

absl::StatusOr<SavedFront> LoadSavedFront(const std::string& path, const v1::Columns& columns) {
  std::vector<NamedGoal> goals;
  for (const v1::Objective& objective : columns.objectives()) {
    goals.push_back({objective.name(), objective.goal() == v1::GOAL_MAXIMIZE});
  }
  ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path, kLargestTableFile));
  absl::StatusOr<SavedFront> front = ReadSavedFront(bytes, std::move(goals));
  return front.ok() ? std::move(front) : Invalid("{}: {}", path, MessageOf(front.status()));
}

}  // namespace physarum::cli
