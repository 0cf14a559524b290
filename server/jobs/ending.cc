#include "server/jobs/ending.h"

#include "common/status.h"
#include "google/protobuf/util/time_util.h"
#include "server/problem/plan.h"

namespace physarum::server {
namespace {

constexpr char kWithdrawn[] = "withdrawn";
constexpr char kTargetLost[] = "target_lost";

std::string Explain(const v1::Job& job) {
  if (job.other_end_reason() == TargetsMet().other_reason) return "a solution meets every target";
  if (job.other_end_reason() == kTargetLost)
    return "a solution met every target, but none does now";
  if (job.other_end_reason() == kWithdrawn) {
    return "space exhausted, but a result was then withdrawn";
  }
  switch (job.end_reason()) {
    case v1::END_REASON_BUDGET:
      return "budget spent";
    case v1::END_REASON_TIME:
      return "time limit reached";
    case v1::END_REASON_ITERATIONS:
      return "iteration limit reached";
    case v1::END_REASON_MASS_EXHAUSTED:
      return "mass exhausted: no colony can spread further";
    case v1::END_REASON_SPACE_EXHAUSTED:
      if (job.search().noisy()) return "space exhausted, and more repeats would not move the front";
      return job.exact() ? "space exhausted: the front is exact"
                         : "space exhausted, but some evaluations failed";
    case v1::END_REASON_STALLED:
      return fmt::format("stalled: no gain in {} evaluations", job.search().stall_evaluations());
    case v1::END_REASON_TOO_MANY_FAILURES:
      return "too many failures";
    case v1::END_REASON_NOTHING_ADMITTED:
      return job.progress().evaluations() + job.progress().imported() == 0
                 ? "the formula constraints admit no cell that the search could find"
                 : "the formula constraints admit no further cell that the search could find";
    case v1::END_REASON_MEMORY:
      return "the server's limit on memory for one job was reached";
    default:
      return "cancelled";
  }
}

void SetReason(const Ending& ending, v1::Job& status) {
  const v1::Progress& progress = status.progress();
  status.set_end_reason(ending.reason);
  status.set_other_end_reason(ending.other_reason);
  status.set_exact(ending.reason == v1::END_REASON_SPACE_EXHAUSTED && !status.search().noisy() &&
                   progress.failed() + progress.imported_failed() == 0);
  status.set_detail(Explain(status));
}

}  // namespace

void MarkEnded(const Ending& ending, v1::Job& status) {
  v1::Progress& progress = *status.mutable_progress();
  const bool all_failed = progress.failed() > 0 && progress.failed() == progress.evaluations();
  const bool is_to_blame = all_failed && ending.reason != v1::END_REASON_CANCELLED;
  SetReason(is_to_blame ? Ending{v1::END_REASON_TOO_MANY_FAILURES} : ending, status);
  status.set_state(v1::JOB_STATE_ENDED);
  *status.mutable_end_time() = google::protobuf::util::TimeUtil::GetCurrentTime();
  progress.clear_workers();
  progress.clear_open_candidates();
  progress.clear_idle_for_parallelism();
}

void ReviseEnding(const v1::Progress& before, bool meets_targets, v1::Job& status) {
  Ending ending{status.end_reason(), status.other_end_reason()};
  const int64_t withdrawn = status.progress().withdrawn();
  if (ending.reason == v1::END_REASON_SPACE_EXHAUSTED && withdrawn > before.withdrawn()) {
    ending = {v1::END_REASON_CANCELLED, kWithdrawn};
  } else if (ending.other_reason == kWithdrawn && withdrawn == 0) {
    ending = {v1::END_REASON_SPACE_EXHAUSTED};
  } else if (ending.other_reason == TargetsMet().other_reason ||
             ending.other_reason == kTargetLost) {
    ending = meets_targets ? TargetsMet() : Ending{v1::END_REASON_CANCELLED, kTargetLost};
  }
  SetReason(ending, status);
}

absl::Status CheckResumeIsARepeat(const v1::ResumeJobRequest& request, const v1::Job& status) {
  const v1::SearchOptions& search = status.search();
  if ((!request.has_max_evaluations() || request.max_evaluations() == search.max_evaluations()) &&
      (!request.has_max_seconds() || request.max_seconds() == search.max_seconds())) {
    return absl::OkStatus();
  }
  return absl::FailedPreconditionError(
      "the job is running; to change its limits, update it, or cancel it first");
}

absl::Status MarkResumed(const v1::ResumeJobRequest& request, v1::Job& status) {
  constexpr auto kCannot = absl::StatusCode::kFailedPrecondition;
  v1::SearchOptions& search = *status.mutable_search();
  if (request.has_max_evaluations()) search.set_max_evaluations(request.max_evaluations());
  if (request.has_max_seconds()) search.set_max_seconds(request.max_seconds());
  RETURN_IF_ERROR(ValidateSearch(search));
  switch (status.end_reason()) {
    case v1::END_REASON_SPACE_EXHAUSTED:
    case v1::END_REASON_MASS_EXHAUSTED:
    case v1::END_REASON_ITERATIONS:
    case v1::END_REASON_NOTHING_ADMITTED:
      return Error(kCannot, "the job has nothing left to do ({})", status.detail());
    case v1::END_REASON_STALLED:
      search.clear_stall_evaluations();
      search.clear_stall_tolerance();
      break;
    default:
      break;
  }
  if (search.max_evaluations() <= status.progress().evaluations()) {
    return Error(kCannot, "the job has spent {} evaluations; give a total above that",
                 status.progress().evaluations());
  }
  if (search.has_max_seconds() && search.max_seconds() <= status.progress().elapsed_seconds()) {
    return Error(kCannot, "the job has run for {:.1f} s; give a max_seconds above that",
                 status.progress().elapsed_seconds());
  }
  if (status.other_end_reason() == TargetsMet().other_reason) status.clear_targets();
  status.set_state(v1::JOB_STATE_RUNNING);
  status.clear_end_reason();
  status.clear_other_end_reason();
  status.clear_end_time();
  status.clear_detail();
  status.clear_advice();
  return absl::OkStatus();
}

}  // namespace physarum::server
