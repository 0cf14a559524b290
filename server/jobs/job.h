#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>

#include "server/dispatch/dispatcher.h"
#include "server/jobs/context.h"
#include "server/jobs/ending.h"
#include "server/jobs/hypervolume_gauge.h"
#include "server/jobs/record_reader.h"
#include "server/jobs/runner.h"
#include "server/jobs/turn_taker.h"
#include "server/jobs/worker_use.h"
#include "server/record/front_feed.h"
#include "server/record/standing.h"
#include "server/telling/clerk.h"

namespace physarum::server {

// One job in memory, running or ended. It first reads its record, from which it serves its front
// and takes results. Only new candidates wait for the search to catch up. Thread-safe.
//
// job.cc has its turns, and job_calls.cc what others ask of it.
class Job final : public TurnTaker, public Dispatcher::Owner {
 public:
  // Goes on from what the store holds. `was_running` means that the last server stopped under it,
  // so that workers may come back with its open cells.
  static std::shared_ptr<Job> Start(const v1::Job& status,
                                    std::shared_ptr<const core::Problem> problem,
                                    const JobContext& context, bool was_running);

  const std::string& id() const { return id_; }
  const std::string& tenant() const { return tenant_; }
  const core::Problem& problem() const { return *problem_; }
  const FrontFeed& feed() const { return feed_; }
  v1::Job status() const { return feed_.status(); }

  // Fails unless this is a black-box job.
  absl::StatusOr<Dispatcher*> dispatcher();

  // Until the record has been read, there is no front, and the status is as it was last saved.
  absl::Status AwaitRecord(absl::Duration patience = absl::Seconds(20));

  // Each of these waits for the disk, and then status() shows its effect.
  absl::Status Cancel();
  absl::StatusOr<v1::Job> Resume(const v1::ResumeJobRequest& request);
  absl::Status Update(const v1::UpdateJobRequest& request);
  absl::Status Lease(const v1::LeaseCandidatesRequest& request, const std::string& worker,
                     v1::LeaseCandidatesResponse& response);
  absl::StatusOr<Dispatcher::Receipts> Report(const Dispatcher::Results& results,
                                              const std::string& worker);
  absl::Status Tell(const v1::TellResultsRequest& request, const std::string& worker,
                    v1::TellResultsResponse& response);
  absl::Status Withdraw(const v1::WithdrawResultsRequest& request, const std::string& worker);
  absl::Status Queue(const v1::QueueDesignsRequest& request, v1::QueueDesignsResponse& response);

  // Takes no more results, and hands out no more candidates, but goes on sending receipts.
  void Drain() { dispatcher_.Drain(); }

  // Stops without ending: the job has been deleted, or the server is stopping.
  void Abandon(const absl::Status& reason);

 private:
  Job(const v1::Job& status, std::shared_ptr<const core::Problem> problem,
      const JobContext& context, bool was_running);

  void OnNews() override { Wake(); }
  Turn TakeTurn() override;

  // For callers.
  absl::Status AwaitSearch(const std::function<bool()>& has_enough = nullptr);
  void AwaitSearchBriefly(const std::function<bool()>& has_enough = nullptr);
  void AwaitEndIfNear();
  absl::StatusOr<v1::Receipt> ReportChangedDesign(v1::Observation observation,
                                                  const std::string& worker);
  using Instruction = std::function<absl::StatusOr<std::vector<Fact>>(Clerk&)>;
  absl::Status Intervene(const std::string& author, const Instruction& instruct);

  // The parts of a turn.
  bool has_ended() const { return status_.state() == v1::JOB_STATE_ENDED; }
  absl::StatusOr<bool> Advance();  // Returns whether there is more to do at once.
  absl::StatusOr<bool> Load();     // Likewise.
  absl::Status Open();
  absl::StatusOr<bool> Search();  // Likewise.
  std::optional<Ending> FindEnd(bool is_search_waiting);
  bool HasMetTargets() const;
  void UpdateStatus(bool is_final = false);
  void Show(v1::Job status);
  absl::Status SaveProgress();
  absl::Status Save(Change change);  // With any unsaved results.
  absl::Status Record(const Dispatcher::Decide& decide, std::optional<v1::Job> status = {});
  void RetireRunner();
  absl::Status End();
  absl::Status SaveEnded(v1::Job ended);
  absl::Status CountLateResults();

  const std::string id_;
  const std::string tenant_;
  const std::shared_ptr<const core::Problem> problem_;
  const JobContext& context_;
  FrontFeed feed_;
  Standing standing_;
  Dispatcher dispatcher_;
  std::atomic<bool> is_open_ = false;  // It has a front to show.
  std::atomic<bool> is_live_ = false;  // Its search has caught up.

  // Touched only within turns.
  v1::Job status_;
  bool was_running_;
  std::optional<RecordReader> unread_;  // Until the whole record has been read.
  Recap recap_;
  std::unique_ptr<Runner> runner_;
  std::vector<core::Evaluation> screened_;  // The least-violating cells that are in no record.
  HypervolumeGauge hypervolume_gauge_;
  WorkerUseMeter worker_use_meter_;
  std::optional<absl::Time> clock_origin_;  // Set while the search is live.
  absl::Time last_saved_ = absl::Now();
  int saved_workers_ = 0;
  absl::Time last_tended_ = absl::Now();
  std::optional<Ending> ending_;  // Until it has been saved.
  bool has_unsaved_amendments_ = false;
};

}  // namespace physarum::server
