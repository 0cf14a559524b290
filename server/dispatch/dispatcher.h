#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <unordered_set>
#include <vector>

#include "server/dispatch/candidate_board.h"
#include "server/record/ledger.h"
#include "server/record/standing.h"
#include "server/record/story.h"
#include "server/store/committer.h"

namespace physarum::server {

// The way to one worker. Neither call may block, or call the dispatcher.
class WorkerLink {
 public:
  virtual ~WorkerLink() = default;
  virtual void Send(v1::EvaluateResponse message) = 0;
  // Ends the stream, after what was sent.
  virtual void Close(absl::Status status) = 0;
};

// Stands between a job's record and its workers: it records candidates and leases them, reissues
// those that are lost or fail, and commits each result before anyone hears of it. It needs no
// search to take a result, so it does so while one catches up, and after the job has ended.
// Thread-safe.
//
// dispatcher.cc has its life, streams.cc and leases.cc the two ways to workers, and intake.cc the
// way into the record.
class Dispatcher {
 public:
  using Results = google::protobuf::RepeatedPtrField<v1::Result>;
  using Receipts = google::protobuf::RepeatedPtrField<v1::Receipt>;
  // Says what to add to the record, given what it holds.
  using Decide = std::function<absl::StatusOr<std::vector<Fact>>(const Ledger&)>;

  // All must outlive the dispatcher.
  struct Surroundings {
    const core::Problem& problem;
    Standing& standing;
    Store& store;
    Committer& committer;
  };

  // The job that owns the dispatcher.
  class Owner {
   public:
    virtual ~Owner() = default;
    // There is something new for TakeResults or CountWanted, or a commit has failed.
    virtual void OnNews() = 0;
  };

  // What a search must replay: see BeginReplay.
  struct Backlog {
    uint64_t results = 0;
    uint64_t paid_or_open = 0;
  };

  // Evaluations that the workers on streams can run at once.
  struct Slots {
    size_t count = 0;
    size_t idle = 0;  // Because the search's window is full.
  };

  Dispatcher(const v1::Job& job, const Surroundings& surroundings);

  // For streams. Receive may be called once the link has been sent its first message.
  Holder Attach(std::shared_ptr<WorkerLink> link, v1::EvaluateRequest first);
  void Receive(Holder holder, const Results& results);
  // Gives it nothing more, and closes its link once it has its receipts.
  void Retire(Holder holder);
  // It means to leave, so its cells are not to blame when it does.
  void Excuse(Holder holder);
  void Detach(Holder holder);
  // How many a server that started now would have to wait for.
  int CountWorkersToAwait();

  // For unary calls, which wait for the disk.
  // A caller says how many candidates it wants, waits, and then has Lease or GiveUp take that back.
  void Expect(size_t wanted);
  void GiveUp(size_t wanted);
  size_t CountAvailable();
  bool has_enough_for_callers();
  bool awaits_proposals();  // Then some ids that it does not know may yet be valid.
  absl::Status Lease(const v1::LeaseCandidatesRequest& request, size_t wanted,
                     const std::string& worker, v1::LeaseCandidatesResponse& response);
  // Set if the result is for an open candidate, but says that another design was run.
  std::optional<v1::Observation> AsChangedDesign(const v1::Result& result);
  absl::StatusOr<Receipts> Report(const Results& results, const std::string& worker);

  // All below are for the job, which calls them one at a time.

  // Takes the stored record, page by page, and then opens. For `grace`, open cells are kept for the
  // workers that may come back with them, or until as many are back as `status` counts. Each commit
  // keeps `owner` alive.
  void Restore(absl::Span<const Fact> facts);
  void Open(std::weak_ptr<Owner> owner, const v1::Job& status, std::vector<StoredLease> leases,
            absl::Duration grace);
  // Follows the job as it ends, is resumed, or changes its settings.
  void SetStatus(const v1::Job& status);

  // Commits what `decide` says, and `status`, after every proposal so far. Returns those facts.
  absl::StatusOr<std::vector<Fact>> Record(const Decide& decide, std::optional<v1::Job> status);
  Standing::Fetch fetcher() const;

  // TakeResults then gives the results that are committed after those of the backlog, in order.
  Backlog BeginReplay();
  std::vector<Fact> TakeResults();
  // How many more candidates would be started at once.
  size_t CountWanted();
  void Offer(std::vector<Fact> proposals);
  // The search has offered all that it can. Returns false if it has missed a cell that is on lease.
  bool OnSearchWaiting();

  // Ends leases that have run out, and records proposals that no commit has taken along.
  void Tend(absl::Time now);
  Slots Describe(bool is_window_full, v1::Job& status);
  bool has_work_under_way();  // Without which the job may be about to end.
  std::string last_error();
  size_t bytes();

  // The server is stopping. Later results get no receipt, so their workers will send them again.
  void Drain();
  // Tells workers, now and to come, of the error.
  void Close(const absl::Status& error);

 private:
  using Slot = CandidateBoard::Slot;

  struct Worker {
    std::shared_ptr<WorkerLink> link;
    std::string name;
    size_t capacity = 1;
    size_t slots = 1;                       // Without what it only fetches ahead.
    std::unordered_set<CandidateKey> held;  // Sent to it and not yet receipted, leased or not.
    Results parked;                         // Those that cannot be judged yet.
    size_t parked_bytes = 0;
    int unanswered_batches = 0;
    bool has_come_back = false;
    bool retiring = false;
    bool excused = false;
    absl::Time expiry;
    bool silent = false;  // Its lease ran out, and it gets nothing until it speaks again.
  };

  // What is committed together, and answered together.
  struct Batch {
    Holder sender = kNobody;
    std::string worker;
    Receipts receipts;
    std::vector<int> awaiting_commit;  // Places in `receipts` that hold only if it succeeds.
    Change change;
    bool awaits_proposals = false;  // It holds only if all so far are recorded.
    std::function<void(absl::StatusOr<Receipts>)> reply;  // For a caller that waits.
  };

  // All of these require mutex_.
  bool is_offering() const { return status_ && !has_ended() && !draining_ && error_.ok(); }
  bool has_ended() const { return status_ && status_->state() == v1::JOB_STATE_ENDED; }
  absl::Status CheckAvailable() const;
  size_t Room() const;
  size_t RoomForCallers() const;
  Slot& Propose(core::Evaluation candidate);
  void RestoreLease(const StoredLease& lease, Slot& slot);
  void StopAwaitingProposals();
  void LoseLease(Slot& slot);
  v1::Candidate Lend(Slot& slot, const std::string& worker);
  v1::Candidate ToMessage(const Slot& slot) const;

  void Welcome(Holder holder, Worker& worker);
  void Reclaim(Slot& slot, Holder holder);
  int WorkersToAwait() const;
  int WorkersThatCameBack() const;
  void EndGraceIfAllAreBack();
  void Renew(Holder holder, Worker& worker);
  void ReleaseAll(Holder holder, const Worker& worker);
  void UpdateHunger(Holder holder, const Worker& worker);
  void Dispatch();
  void Take(Holder holder, Worker& worker, const Results& results);
  void Answer(Batch& batch);
  void CloseIfDone(const Worker& worker) const;

  std::string ExplainShortfall();

  bool IsStillUnknown(const v1::Result& result) const;
  void NoteError(const std::string& error, core::CellView cell);
  void Judge(const v1::Result& result, Batch& batch);
  bool Retry(Slot& slot, const v1::Attempt& attempt, Batch& batch);
  void Stage(Slot& slot, Answered answered, Batch& batch);
  absl::StatusOr<Receipts> CommitAndWait(Batch batch, std::unique_lock<std::mutex>& lock);
  void IncludeProposal(const Slot& slot, std::vector<Fact>& facts) const;
  void Commit(Batch batch);
  void Absorb(const Fact& fact);
  void RecountIfAmended();
  void Settle(const absl::Status& status, Change change, Batch& batch);

  const std::string job_id_;
  const core::Problem& problem_;
  const int max_attempts_;
  const absl::Duration stream_lease_;
  Standing& standing_;
  Store& store_;
  Committer& committer_;

  std::mutex mutex_;  // Guards all below.
  std::weak_ptr<Owner> owner_;
  std::optional<v1::Job> status_;  // Set once open. What workers are told, with the columns.
  bool draining_ = false;
  absl::Status error_;
  Ledger ledger_;  // Has proposals as soon as they are made, and the rest once it is committed.
  CandidateBoard board_;
  std::vector<CandidateKey> unrecorded_;  // Proposals that no commit has yet taken along.
  std::set<uint64_t> amended_;            // Since the standing was last rebuilt.
  // Format 1 recorded no proposals, so its open cells are known only once a search repeats them.
  bool awaits_proposals_ = true;
  std::map<CandidateKey, StoredLease> unmatched_leases_;
  absl::Duration grace_;
  int awaited_workers_ = 0;  // 0 if it is not known.
  absl::Time awaited_until_ = absl::InfinitePast();
  bool is_window_full_ = false;
  std::map<Holder, Worker> workers_;
  std::set<Holder> hungry_;
  size_t wanted_by_callers_ = 0;
  size_t silent_workers_ = 0;
  Holder last_attached_ = 0;
  Holder last_fed_ = 0;
  int commits_in_flight_ = 0;
  std::vector<Fact> results_;
  std::string last_error_;
  absl::Status store_error_;  // Of the latest commit.
};

}  // namespace physarum::server
