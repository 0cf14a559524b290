#include "server/jobs/registry.h"

#include <algorithm>
#include <random>
#include <unordered_map>
#include <utility>

#include "common/status.h"
#include "google/protobuf/util/message_differencer.h"
#include "google/protobuf/util/time_util.h"
#include "server/jobs/reference.h"
#include "server/jobs/settings.h"
#include "server/log.h"
#include "server/problem/convert.h"
#include "server/warm_start/sources.h"

namespace physarum::server {
namespace {

constexpr size_t kEndedJobsKept = 16;
constexpr size_t kLargeRequestBytes = 100'000;
constexpr absl::Duration kWaitForCounts = absl::Seconds(3);

// Starts with a letter, so that nothing reads it as a number.
std::string NewJobId() {
  std::random_device entropy;
  return fmt::format("j{:08x}{:03x}", entropy(), entropy() & 0xFFF);
}

v1::Job Describe(const Plan& plan, const WarmStart& warm_start) {
  v1::Job job;
  job.set_name(plan.message.name());
  job.set_black_box(plan.problem->is_black_box());
  *job.mutable_search() = plan.message.search();
  job.set_search_revision(core::kSearchRevision);
  SetGoals(*plan.problem, job);
  job.mutable_progress()->set_imported(std::ssize(warm_start.results));
  return job;
}

void LogStart(const v1::Job& job) {
  Log(Severity::kInfo, "job started",
      {{"job", job.id()}, {"tenant", job.tenant()}, {"name", job.name()}});
}

}  // namespace

absl::Status Registry::Recover() {
  const std::lock_guard lock(changes_mutex_);
  ASSIGN_OR_RETURN(std::vector<v1::Job> running, store().ReadRunningJobs());
  for (v1::Job& status : running) {
    status.set_detail("replaying its stored results; the counts lag until then");
    auto problem = LoadProblem(status.id());
    if (!problem.ok()) {
      // Its owner gets the same error, and can delete it. Other jobs should not suffer.
      Log(Severity::kError, "job cannot be restarted",
          {{"job", status.id()}, {"cause", MessageOf(problem.status())}});
      continue;
    }
    Keep(status.id(), Job::Start(status, *std::move(problem), context_,
                                 /*was_running=*/true));
    Log(Severity::kInfo, "job restarted", {{"job", status.id()}});
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::CreateJobResponse> Registry::Create(const std::string& tenant,
                                                       const v1::CreateJobRequest& request) {
  const auto find_job = [&](const std::string& reference) -> absl::StatusOr<EarlierJob> {
    ASSIGN_OR_RETURN(const std::shared_ptr<Job> job, Find(tenant, reference));
    return EarlierJob{job->id(), {job, &job->problem()}};
  };
  // An earlier job makes for much reading from a small request.
  std::shared_ptr<void> turn =
      AwaitTurnToRead(request.has_warm_start() ? SIZE_MAX : request.ByteSizeLong());
  ASSIGN_OR_RETURN(const Plan plan, MakePlan(request));
  absl::StatusOr<WarmStart> warm_start = ReadWarmStart(
      request.warm_start(), *plan.problem, find_job, store(), plan.message.search().noisy());
  turn.reset();
  v1::CreateJobResponse response;
  for (const std::string& note : plan.problem->notes()) response.add_notes(note);
  if (warm_start.ok()) {
    for (const std::string& note : warm_start->notes) response.add_notes(note);
  }
  if (request.validate_only()) {
    RETURN_IF_ERROR(warm_start.status());
    *response.mutable_job() = Describe(plan, *warm_start);
  } else {
    const std::lock_guard lock(changes_mutex_);
    ASSIGN_OR_RETURN(*response.mutable_job(),
                     CreateOnce(tenant, plan, std::move(warm_start), request.request_id()));
  }
  *response.mutable_job()->mutable_columns() = ColumnsOf(*plan.problem, response.job());
  response.set_cell_count(DescribeCellCount(plan.problem->space().grid));
  if (request.include_problem()) *response.mutable_problem() = plan.message;
  return response;
}

std::shared_ptr<void> Registry::AwaitTurnToRead(size_t bytes) {
  if (bytes < kLargeRequestBytes) return nullptr;
  large_readers_.acquire();
  return {nullptr, [this](void* /*nothing*/) { large_readers_.release(); }};
}

// A repeat has no need of its warm start, whose job may be gone by now.
absl::StatusOr<v1::Job> Registry::CreateOnce(const std::string& tenant, const Plan& plan,
                                             absl::StatusOr<WarmStart> warm_start,
                                             const std::string& request_id) {
  absl::StatusOr<v1::Job> earlier = store().ReadJobByRequest(tenant, request_id);
  if (earlier.ok()) {
    ASSIGN_OR_RETURN(const v1::Problem problem, store().ReadProblem(earlier->id()));
    if (!google::protobuf::util::MessageDifferencer::Equals(problem, plan.message)) {
      return Error(absl::StatusCode::kAlreadyExists,
                   "request_id: it made job {}, which has another problem", earlier->id());
    }
    Refresh(*earlier);
    return earlier;
  }
  if (!absl::IsNotFound(earlier.status())) return earlier;
  RETURN_IF_ERROR(warm_start.status());
  RETURN_IF_ERROR(refusal_);
  ASSIGN_OR_RETURN(const size_t stored, store().CountJobs(tenant));
  if (stored >= context_.options.max_tenant_jobs) {
    return Error(absl::StatusCode::kResourceExhausted,
                 "you have {} jobs, which is the server's --max-tenant-jobs; delete some", stored);
  }
  RETURN_IF_ERROR(CheckRoomToRun(tenant));
  v1::Job job = Describe(plan, *warm_start);
  job.set_tenant(tenant);
  job.set_id(NewJobId());
  job.set_request_id(request_id);
  job.set_state(v1::JOB_STATE_RUNNING);
  *job.mutable_create_time() = google::protobuf::util::TimeUtil::GetCurrentTime();
  Change change{.job_id = job.id(),
                .problem = plan.message,
                .status = job,
                .first_cells = std::move(warm_start->first_cells)};
  std::unordered_map<CandidateKey, uint64_t> repeats;
  for (core::Evaluation& result : warm_start->results) {
    const uint64_t repeat = job.search().noisy() ? repeats[KeyOf(result.cell)]++ : 0;
    const CandidateKey key = repeat == 0 ? 0 : KeyOf(result.cell, repeat);
    change.facts.push_back({.evaluation = std::move(result), .key = key});
  }
  RETURN_IF_ERROR(context_.committer.Submit(std::move(change)).get().first);
  LogStart(job);
  Keep(job.id(), Job::Start(job, plan.problem, context_, /*was_running=*/false));
  return job;
}

std::map<std::string, size_t> Registry::CountRunning() {
  const std::lock_guard lock(mutex_);
  std::map<std::string, size_t> running;
  for (const auto& [id, entry] : jobs_) {
    if (entry.job->status().state() == v1::JOB_STATE_RUNNING) ++running[entry.job->tenant()];
  }
  return running;
}

absl::Status Registry::CheckRoomToRun(const std::string& tenant) {
  std::map<std::string, size_t> running = CountRunning();
  size_t total = 0;
  for (const auto& [owner, count] : running) total += count;
  if (total >= context_.options.max_running_jobs) {
    return Error(absl::StatusCode::kResourceExhausted,
                 "the server already runs {} jobs, which is its --max-running-jobs", total);
  }
  if (running[tenant] >= context_.options.max_tenant_running_jobs.value_or(SIZE_MAX)) {
    return Error(absl::StatusCode::kResourceExhausted,
                 "you already run {} jobs, which is the server's --max-tenant-running-jobs",
                 running[tenant]);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> Registry::Resolve(const std::string& tenant,
                                              const std::string& reference) {
  if (reference.empty()) return Invalid("job_id: is required");
  const absl::Status as_id = ReadOwnJob(tenant, reference).status();
  if (absl::IsNotFound(as_id)) return FindByNameOrPrefix(store(), tenant, reference);
  RETURN_IF_ERROR(as_id);
  return reference;
}

absl::StatusOr<std::shared_ptr<Job>> Registry::Find(const std::string& tenant,
                                                    const std::string& reference) {
  if (auto job = FindInMemory(reference); job && job->tenant() == tenant) return job;
  ASSIGN_OR_RETURN(const std::string job_id, Resolve(tenant, reference));
  const std::lock_guard lock(changes_mutex_);
  return FindOrLoad(tenant, job_id);
}

absl::StatusOr<std::shared_ptr<Job>> Registry::FindOrLoad(const std::string& tenant,
                                                          const std::string& job_id) {
  RETURN_IF_ERROR(refusal_);
  if (auto job = FindInMemory(job_id); job && job->tenant() == tenant) return job;
  ASSIGN_OR_RETURN(const v1::Job status, ReadOwnJob(tenant, job_id));
  ASSIGN_OR_RETURN(auto problem, LoadProblem(job_id));
  std::shared_ptr<Job> job =
      Job::Start(status, std::move(problem), context_, /*was_running=*/false);
  Keep(job_id, job);
  return job;
}

absl::StatusOr<v1::Job> Registry::ReadOwnJob(const std::string& tenant,
                                             const std::string& job_id) const {
  absl::StatusOr<v1::Job> status = store().ReadJob(job_id);
  return status.ok() && status->tenant() != tenant ? NoSuchJob(job_id) : status;
}

absl::StatusOr<std::shared_ptr<const core::Problem>> Registry::LoadProblem(
    const std::string& job_id) const {
  ASSIGN_OR_RETURN(const v1::Problem message, store().ReadProblem(job_id));
  return Compile(message);
}

absl::StatusOr<v1::GetJobResponse> Registry::Get(const std::string& tenant,
                                                 const v1::GetJobRequest& request) {
  ASSIGN_OR_RETURN(const std::shared_ptr<Job> job, Find(tenant, request.job_id()));
  job->AwaitRecord(kWaitForCounts).IgnoreError();  // A damaged job still has a status.
  v1::GetJobResponse response;
  *response.mutable_job() = job->status();
  *response.mutable_job()->mutable_columns() = ColumnsOf(job->problem(), response.job());
  if (request.include_problem()) {
    ASSIGN_OR_RETURN(*response.mutable_problem(), store().ReadProblem(job->id()));
    *response.mutable_problem()->mutable_search() = response.job().search();
    for (int j = 0; j < response.problem().objectives_size(); ++j) {
      const v1::Objective& in_force = response.job().columns().objectives(j);
      v1::Objective& objective = *response.mutable_problem()->mutable_objectives(j);
      in_force.has_threshold() ? objective.set_threshold(in_force.threshold())
                               : objective.clear_threshold();
      if (!in_force.has_target()) objective.clear_target();
    }
  }
  return response;
}

absl::StatusOr<v1::Job> Registry::Resume(const std::string& tenant,
                                         const v1::ResumeJobRequest& request) {
  ASSIGN_OR_RETURN(const std::shared_ptr<Job> job, Find(tenant, request.job_id()));
  RETURN_IF_ERROR(job->AwaitRecord());
  const std::lock_guard lock(changes_mutex_);
  const bool had_ended = job->status().state() == v1::JOB_STATE_ENDED;
  if (had_ended) RETURN_IF_ERROR(CheckRoomToRun(tenant));
  ASSIGN_OR_RETURN(v1::Job status, job->Resume(request));
  if (had_ended) LogStart(status);
  return status;
}

absl::Status Registry::Delete(const std::string& tenant, const std::string& reference) {
  ASSIGN_OR_RETURN(const std::string job_id, Resolve(tenant, reference));
  const std::lock_guard changing(changes_mutex_);
  RETURN_IF_ERROR(refusal_);
  RETURN_IF_ERROR(ReadOwnJob(tenant, job_id).status());
  return Erase(job_id);
}

absl::Status Registry::Expire(absl::Time time) {
  const std::lock_guard changing(changes_mutex_);
  ASSIGN_OR_RETURN(const std::vector<v1::Job> expired, store().ReadJobsEndedBefore(time));
  for (const v1::Job& job : expired) RETURN_IF_ERROR(Erase(job.id()));
  return absl::OkStatus();
}

absl::Status Registry::Erase(const std::string& job_id) {
  RETURN_IF_ERROR(context_.committer.Submit({.job_id = job_id, .erase = true}).get().first);
  Log(Severity::kInfo, "job deleted", {{"job", job_id}});
  const std::lock_guard lock(mutex_);
  if (const auto entry = jobs_.extract(job_id)) {
    entry.mapped().job->Abandon(Error(absl::StatusCode::kNotFound, "job {} was deleted", job_id));
  }
  return absl::OkStatus();
}

void Registry::Refresh(v1::Job& status) {
  const std::lock_guard lock(mutex_);
  if (const auto found = jobs_.find(status.id()); found != jobs_.end()) {
    status = found->second.job->status();
  }
}

void Registry::Stop() {
  const std::lock_guard changing(changes_mutex_);
  refusal_ = absl::UnavailableError("the server is stopping");
  std::unique_lock lock(mutex_);
  const std::map<std::string, Entry> jobs = std::exchange(jobs_, {});
  lock.unlock();
  for (const auto& [id, entry] : jobs) entry.job->Drain();
  context_.committer.Submit({}).wait();  // All that was submitted before this has its receipt.
  for (const auto& [id, entry] : jobs) entry.job->Abandon(refusal_);
}

std::shared_ptr<Job> Registry::FindInMemory(const std::string& job_id) {
  const std::lock_guard lock(mutex_);
  const auto found = jobs_.find(job_id);
  if (found == jobs_.end()) return nullptr;
  found->second.last_use = ++uses_;
  return found->second.job;
}

void Registry::Keep(const std::string& job_id, std::shared_ptr<Job> job) {
  const std::lock_guard lock(mutex_);
  jobs_[job_id] = {std::move(job), ++uses_};
  std::map<uint64_t, std::string> ended;
  for (const auto& [id, entry] : jobs_) {
    // An ended job still takes results, so it must never be in memory twice.
    if (entry.job.use_count() == 1 && entry.job->is_resting()) ended[entry.last_use] = id;
  }
  while (ended.size() > kEndedJobsKept) jobs_.erase(ended.extract(ended.begin()).mapped());
}

}  // namespace physarum::server
