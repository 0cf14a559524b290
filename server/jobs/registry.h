#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <semaphore>
#include <string>

#include "server/jobs/job.h"
#include "server/problem/plan.h"
#include "server/warm_start/importer.h"

namespace physarum::server {

// All the server's jobs. Running ones are in memory; ended ones are read from the store when asked
// for, and the latest few are kept. A tenant reaches only its own, by a `reference`: a job's id, or
// else its name or the start of its id. Thread-safe.
class Registry {
 public:
  explicit Registry(const JobContext& context) : context_(context) {}

  // Starts the jobs that were running when the server last stopped.
  absl::Status Recover();

  absl::StatusOr<v1::CreateJobResponse> Create(const std::string& tenant,
                                               const v1::CreateJobRequest& request);
  absl::StatusOr<std::shared_ptr<Job>> Find(const std::string& tenant,
                                            const std::string& reference);
  absl::StatusOr<v1::GetJobResponse> Get(const std::string& tenant,
                                         const v1::GetJobRequest& request);
  absl::StatusOr<v1::Job> Resume(const std::string& tenant, const v1::ResumeJobRequest& request);
  absl::Status Delete(const std::string& tenant, const std::string& reference);

  // Deletes some of the jobs that ended before `time`.
  absl::Status Expire(absl::Time time);

  // Hold the result while reading that much of a user's input.
  std::shared_ptr<void> AwaitTurnToRead(size_t bytes);

  // By tenant.
  std::map<std::string, size_t> CountRunning();

  // The stored status of a job in memory may lag, so this brings it up to date.
  void Refresh(v1::Job& status);

  // Answers the results that are being written, abandons every job, and refuses all further calls.
  void Stop();

  Store& store() const { return context_.store; }

 private:
  struct Entry {
    std::shared_ptr<Job> job;
    uint64_t last_use = 0;
  };

  absl::StatusOr<std::string> Resolve(const std::string& tenant, const std::string& reference);

  // These require changes_mutex_.
  absl::StatusOr<std::shared_ptr<Job>> FindOrLoad(const std::string& tenant,
                                                  const std::string& job_id);
  absl::StatusOr<std::shared_ptr<const core::Problem>> LoadProblem(const std::string& job_id) const;
  absl::StatusOr<v1::Job> CreateOnce(const std::string& tenant, const Plan& plan,
                                     absl::StatusOr<WarmStart> warm_start,
                                     const std::string& request_id);
  absl::StatusOr<v1::Job> ReadOwnJob(const std::string& tenant, const std::string& job_id) const;
  absl::Status CheckRoomToRun(const std::string& tenant);
  absl::Status Erase(const std::string& job_id);

  std::shared_ptr<Job> FindInMemory(const std::string& job_id);
  void Keep(const std::string& job_id, std::shared_ptr<Job> job);

  const JobContext& context_;
  // Reading a large problem takes a hundred times its size in memory, so few do it at once.
  std::counting_semaphore<> large_readers_{2};

  // Held while the store and `jobs_` may disagree. Taken before mutex_.
  std::mutex changes_mutex_;
  absl::Status refusal_;  // Guarded by changes_mutex_.

  std::mutex mutex_;  // Guards all below.
  std::map<std::string, Entry> jobs_;
  uint64_t uses_ = 0;
};

}  // namespace physarum::server
