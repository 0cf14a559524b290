#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/run/run.h"
#include "server/jobs/candidate_id.h"
#include "server/jobs/context.h"
#include "server/jobs/formula_team.h"
#include "server/jobs/front_feed.h"
#include "server/store/store.h"

namespace physarum::server {

// The computing half of a job, for every algorithm and both kinds of evaluation. Not thread-safe.
//
// It starts by giving a new search the imported results, and then replaying the others through it,
// which brings it to where it was. If the search no longer asks for the same cells, it has changed
// since: the results then become its warm start, and cells on a stored lease are opened again.
class Runner final : private core::Run::Listener {
 public:
  // If the job `was_running`, it is not restored until every cell that was open is open again.
  Runner(const v1::Job& job, const core::Problem& problem, const JobContext& context,
         bool was_running);

  // Works until the deadline, or until it needs a worker, or ends. Fails if the store cannot be
  // read, and may then be called again.
  absl::StatusOr<core::Run::State> Work(absl::Time deadline);

  // For a job that is about to end: takes the stored results without asking the search for each.
  void SkipReplay() {
    if (phase_ == Phase::kReplaying) StartOver(Phase::kAdopting);
  }

  // Nothing below may be used before this.
  bool is_restored() const { return phase_ == Phase::kLive; }
  std::vector<CandidateKey> TakeRestoredKeys() { return std::move(restored_keys_); }
  const std::vector<StoredLease>& restored_leases() const { return *leases_; }

  // For a black-box job.
  std::vector<core::Evaluation> TakeCandidates();
  void Resolve(core::Evaluation result) { run_->Resolve(std::move(result)); }
  bool is_failing() const;

  // For a formula job: results that are yet to be stored.
  std::vector<core::Evaluation>& unsaved() { return unsaved_; }

  FrontChange TakeFrontChange();
  size_t memory_bytes() const;
  uint64_t front_version() const { return front_version_; }  // Rises whenever the front changes.
  const core::Run& run() const { return *run_; }

  // Ends the run. Returns the front, or if there is none the least-violating cells.
  std::vector<core::Evaluation> Conclude();

 private:
  enum class Phase { kImporting, kReplaying, kAdopting, kLive };

  void OnOpened(const core::Evaluation& candidate) override { open_.push_back(candidate); }
  void OnEnteredFront(core::CellId id, const core::Evaluation& evaluation,
                      absl::Span<const core::CellId> displaced) override;

  void StartOver(Phase phase);
  void GoLive();
  absl::Status ReadAhead();
  absl::StatusOr<std::optional<core::Evaluation>> NextStored();
  absl::Status ImportOne();
  absl::Status EnqueueFirstCells();
  absl::Status ReplayOne();
  absl::Status AdoptOne();
  bool AreLeasesOpen() const;
  void EvaluateFormulas();

  const std::string job_id_;
  const v1::SearchOptions search_;
  const core::Problem& problem_;
  const bool was_running_;
  Store& store_;
  std::optional<FormulaTeam> formulas_;  // For a formula job.
  std::optional<core::Run> run_;

  Phase phase_ = Phase::kImporting;
  Page<core::Evaluation> stored_;  // What is left of the current page, backwards.
  std::optional<std::vector<StoredLease>> leases_;
  std::vector<CandidateKey> restored_keys_;

  std::deque<core::Evaluation> open_;  // Not yet evaluated or taken, by number.
  std::vector<core::Evaluation> unsaved_;

  std::unordered_map<core::CellId, Solution> front_;
  std::map<core::CellId, Solution> newly_entered_;
  std::vector<uint64_t> newly_left_;
  uint64_t front_version_ = 0;
};

}  // namespace physarum::server
