#pragma once

#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

#include "server/jobs/context.h"
#include "server/jobs/dispatcher.h"
#include "server/jobs/front_feed.h"
#include "server/jobs/hypervolume_gauge.h"
#include "server/jobs/runner.h"

namespace physarum::server {

// One job in memory, from its start or restart to its end. It runs in short turns on the shared
// pool, never two at once. A job that is resumed gets a new Job. Thread-safe.
class Job : public std::enable_shared_from_this<Job> {
 public:
  // Goes on from what the store holds. `was_running` means that the last server stopped under it,
  // so that workers may come back with its open cells.
  static std::shared_ptr<Job> Start(const v1::Job& status,
                                    std::shared_ptr<const core::Problem> problem,
                                    const JobContext& context, bool was_running);

  // For `outcome`, see FrontFeed::End.
  static std::shared_ptr<Job> Ended(const v1::Job& status,
                                    std::shared_ptr<const core::Problem> problem,
                                    const JobContext& context,
                                    std::vector<core::Evaluation> outcome);

  const std::string& tenant() const { return tenant_; }
  const core::Problem& problem() const { return *problem_; }
  const FrontFeed& feed() const { return feed_; }
  v1::Job status() const { return feed_.status(); }
  bool is_running();

  // Fails unless this is a black-box job.
  absl::StatusOr<Dispatcher*> dispatcher() const;

  // Waits, for a bounded time, until the job has acted on all that it has been given.
  void AwaitTurn();

  // Waits, briefly, for the replay of the store: until then the status is as it was last saved.
  void AwaitRestored();

  // Waits for the end, or returns what holds it up.
  absl::Status Cancel();

  // Takes no more results, and hands out no more candidates, but goes on sending receipts.
  void Drain() { dispatcher_->Drain(); }

  // Stops without ending: the job has been deleted, or the server is stopping.
  void Abandon(const absl::Status& reason);

 private:
  Job(const v1::Job& status, std::shared_ptr<const core::Problem> problem,
      const JobContext& context);
  static std::shared_ptr<Job> Create(const v1::Job& status,
                                     std::shared_ptr<const core::Problem> problem,
                                     const JobContext& context);

  void Wake();
  void Tick();
  void TakeTurn();

  // The parts of a turn.
  absl::StatusOr<bool> Advance(bool cancelled);  // Returns whether there is more to do at once.
  void Open();
  void OfferCandidates();
  std::optional<v1::EndReason> FindEnd(bool cancelled) const;
  void UpdateStatus();
  absl::Status SaveProgress();
  absl::Status Save(Change change);  // With any unsaved results.
  absl::Status End();

  const std::string tenant_;
  const std::shared_ptr<const core::Problem> problem_;
  const JobContext& context_;
  FrontFeed feed_;
  std::shared_ptr<Dispatcher> dispatcher_;  // Constant once created.

  // Touched only within turns.
  v1::Job status_;
  std::unique_ptr<Runner> runner_;
  HypervolumeGauge hypervolume_gauge_;
  bool was_running_ = false;
  std::optional<absl::Time> clock_origin_;  // Set once the job is restored.
  const absl::Time start_time_ = absl::Now();
  absl::Time last_saved_ = absl::Now();
  absl::Time last_expiry_check_ = absl::Now();
  bool has_offered_ = false;  // In this turn.
  bool has_ended_ = false;
  std::optional<v1::EndReason> end_reason_;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable turn_taken_;
  bool running_ = true;
  bool restored_ = false;
  bool cancelled_ = false;
  bool turn_is_due_ = false;
  bool woken_ = false;
  uint64_t requests_ = 0;
  uint64_t requests_served_ = 0;
  absl::Status trouble_;  // Of the latest turn, or why the job was abandoned.
};

}  // namespace physarum::server
