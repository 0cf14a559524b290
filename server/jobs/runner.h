#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/run/run.h"
#include "server/dispatch/dispatcher.h"
#include "server/jobs/context.h"
#include "server/jobs/formula_team.h"
#include "server/jobs/record_reader.h"
#include "server/jobs/settings.h"

namespace physarum::server {

// What a search must know of a record before it reads it.
struct Recap {
  void Note(const Fact& fact);

  uint64_t fresh_starts = 0;
  // By number, as they now stand. Each amendment comes before the last fresh start.
  std::map<uint64_t, Fact> amended;
};

// The computing half of a job, for every algorithm and both kinds of evaluation. Not thread-safe.
//
// It gives a new search all that came before the record's last fresh start as knowledge, and then
// replays the rest through it, which brings it to where it was. If the search does not ask for the
// same cells again, it has changed since, and the record needs another fresh start.
class Runner final : private core::Run::Listener {
 public:
  enum class Phase { kAdopting, kReplaying, kLive, kDiverged };

  // `standing` is given a formula job's results. The references must outlive the runner.
  Runner(const v1::Job& job, const core::Problem& problem, const JobContext& context,
         Standing& standing, Recap recap, Dispatcher::Backlog backlog);

  // Works until the deadline, or until it needs a worker, ends or diverges. Fails if the store
  // cannot be read, and may then be called again.
  absl::StatusOr<core::Run::State> Work(absl::Time deadline);
  Phase phase() const { return phase_; }

  // Once it is live, failures so far are not held against the job, or it would end again at once.
  void ForgiveFailures() { forgives_failures_ = true; }
  // Returns false if only a replay under the new budget would give the unbroken run.
  bool ChangeBudget(uint64_t budget) { return phase_ == Phase::kLive && run_.ChangeBudget(budget); }

  // For a black-box job that is live.
  void Want(size_t cells) { run_.Want(cells); }
  std::vector<Fact> TakeProposals();
  void Resolve(std::vector<Fact> results);
  bool is_failing() const;

  // For a formula job: results that are yet to be stored.
  std::vector<Fact>& unsaved() { return unsaved_; }

  size_t memory_bytes() const;
  const core::Run& run() const { return run_; }

  // Ends the run. Returns the least-violating of the cells that formulas kept from workers.
  std::vector<core::Evaluation> Conclude();

 private:
  void OnOpened(const core::Evaluation& candidate) override;
  void OnEnteredFront(core::CellId id, const core::Evaluation& evaluation,
                      absl::Span<const core::CellId> displaced) override;

  void Track(const Fact& fact);
  absl::Status AdoptOne();
  absl::Status BeginReplay();
  absl::Status ReplayOne(bool is_waiting);
  void HearReplayed(uint64_t until);
  bool ClaimRecordedCandidates();
  void Forget(uint64_t run_number);
  bool ResolveOne(Fact result);
  std::vector<double> ErrorsOf(const Fact& result) const;
  void EvaluateFormulas();

  const std::string job_id_;
  const v1::SearchOptions search_;
  const Targets targets_;
  const core::Problem& problem_;
  Store& store_;
  Standing& standing_;
  Recap recap_;
  std::optional<FormulaTeam> formulas_;  // For a formula job.
  core::Run run_;

  Phase phase_ = Phase::kAdopting;
  bool forgives_failures_ = false;
  bool has_met_targets_ = false;  // A formula job stops at that very result, so that it repeats.
  RecordReader record_;
  uint64_t last_stored_number_ = 0;
  // Results that were committed during the replay come both from the store and through Resolve.
  int64_t results_to_skip_;
  std::map<uint64_t, core::Cell> recorded_open_;  // Candidates in the record so far, by number.
  std::deque<Fact> unheard_;  // Replayed results that a run on demand had not yet heard.

  // These have the run's own numbers, which in a black-box job are not the record's.
  std::deque<core::Evaluation> open_;                     // Not yet evaluated or taken, by number.
  std::unordered_map<CandidateKey, uint64_t> awaited_;    // By cell.
  std::unordered_map<uint64_t, uint64_t> results_heard_;  // For `open_`, in a run on demand.

  std::unordered_map<core::CellId, uint64_t> front_numbers_;  // In a formula job.
  std::vector<core::Evaluation> batch_;                       // Scratch space.
  std::vector<Fact> unsaved_;
};

}  // namespace physarum::server
