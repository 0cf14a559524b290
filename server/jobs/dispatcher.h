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

#include "core/problem/problem.h"
#include "physarum/v1/optimizer.pb.h"
#include "server/jobs/candidate_board.h"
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

// Stands between a black-box job and its workers: it leases candidates, reissues those that are
// lost or fail, and commits each result before either the worker or the search hears of it.
// Thread-safe.
class Dispatcher : public std::enable_shared_from_this<Dispatcher> {
 public:
  using Results = google::protobuf::RepeatedPtrField<v1::Result>;
  using Receipts = google::protobuf::RepeatedPtrField<v1::Receipt>;

  // What a job knows once it has replayed its store.
  struct Opening {
    v1::Job greeting;
    std::vector<core::Evaluation> candidates;
    std::vector<CandidateKey> closed;
    std::vector<StoredLease> leases;
    absl::Duration grace;  // How long to keep `candidates` for workers that may come back.
  };

  // `on_results` is called when there is something new for TakeResults, or a commit has failed.
  Dispatcher(const v1::Job& job, std::shared_ptr<const core::Problem> problem, Committer& committer,
             std::function<void()> on_results);

  // For streams. Receive may be called once the link has been sent its first message.
  Holder Attach(std::shared_ptr<WorkerLink> link, v1::EvaluateRequest first);
  void Receive(Holder holder, const Results& results);
  void Retire(
      Holder holder);  // Gives it nothing more, and closes its link once it has its receipts.
  void Detach(Holder holder);

  // For unary calls. Both wait for the disk.
  absl::Status Lease(const v1::LeaseCandidatesRequest& request,
                     v1::LeaseCandidatesResponse& response);
  absl::StatusOr<Receipts> Report(const Results& results);

  // For the job.
  void Open(Opening opening);
  void Offer(std::vector<core::Evaluation> candidates);
  std::vector<core::Evaluation> TakeResults();  // In the order they were committed.
  void ExpireLeases(absl::Time now);
  void Describe(bool is_window_full, v1::Job& status);
  // Takes no more results. Returns whether all that it took have reached TakeResults.
  bool Seal();
  // The server is stopping. Later results get no receipt, so their workers will send them again.
  void Drain();
  // Tells workers, now and to come, of the job's end or else of the error.
  void Close(absl::StatusOr<v1::Job> ending);

 private:
  using Slot = CandidateBoard::Slot;

  struct Worker {
    std::shared_ptr<WorkerLink> link;
    size_t capacity = 1;
    std::unordered_set<CandidateKey> held;  // Sent to it and not yet receipted, leased or not.
    Results early_results;                  // Sent with its introduction.
    int unanswered_batches = 0;
    bool retiring = false;
    absl::Time expiry;
    bool silent = false;  // Its lease ran out, and it gets nothing until it speaks again.
  };

  // Results that arrived together, and are answered together.
  struct Batch {
    Holder sender = kNobody;
    Receipts receipts;
    std::vector<int> awaiting_commit;  // Places in `receipts` that hold only if it succeeds.
    Change change;
    std::function<void(absl::StatusOr<Receipts>)> reply;  // For a unary caller.
  };

  // All of these require mutex_.
  absl::Status CheckAvailable() const;
  void Welcome(Holder holder, Worker& worker);
  void Reclaim(Slot& slot, Holder holder);
  void Renew(Holder holder, Worker& worker);
  void ReleaseAll(Holder holder, const Worker& worker);
  void LoseLease(Slot& slot);
  void UpdateHunger(Holder holder, const Worker& worker);
  void Dispatch();
  v1::Candidate ToMessage(const Slot& slot) const;
  void Take(Holder holder, Worker& worker, const Results& results);
  void Judge(const v1::Result& result, Batch& batch);
  bool Retry(Slot& slot, Batch& batch);
  void Stage(Slot& slot, core::Evaluation evaluation, Batch& batch);
  void Commit(Batch batch);
  void Settle(const absl::Status& status, Change change, Batch& batch);
  void Answer(Batch& batch);
  void Dismiss(WorkerLink& link) const;

  const std::string job_id_;
  const std::shared_ptr<const core::Problem> problem_;
  const int max_attempts_;
  const absl::Duration stream_lease_;
  Committer& committer_;
  const std::function<void()> on_results_;

  std::mutex mutex_;                 // Guards all below.
  std::optional<v1::Job> greeting_;  // Set once open.
  bool sealed_ = false;
  bool draining_ = false;
  std::optional<absl::StatusOr<v1::Job>> ending_;
  CandidateBoard board_;
  std::map<Holder, Worker> workers_;
  std::set<Holder> hungry_;
  size_t silent_workers_ = 0;
  Holder last_attached_ = 0;
  Holder last_fed_ = 0;
  int commits_in_flight_ = 0;
  std::vector<core::Evaluation> results_;
  std::string last_error_;
  absl::Status store_error_;  // Of the latest commit.
};

}  // namespace physarum::server
