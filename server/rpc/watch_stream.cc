#include <algorithm>
#include <atomic>
#include <utility>

#include "server/rpc/streams.h"

namespace physarum::server {
namespace {

// Quick at first, for the sake of short jobs, and then about as often as a person can read.
constexpr absl::Duration kFirstPause = absl::Milliseconds(2);
constexpr absl::Duration kLongestPause = absl::Milliseconds(100);

// Exactly one thing is ever pending, a write or a timer, so it needs no lock.
class WatchStream final : public grpc::ServerWriteReactor<v1::WatchJobResponse> {
 public:
  explicit WatchStream(Scheduler& scheduler) : scheduler_(scheduler) {}

  absl::Status Begin(absl::StatusOr<StreamTicket> ticket, const v1::WatchJobRequest& request,
                     Registry& registry) {
    ASSIGN_OR_RETURN(ticket_, std::move(ticket));
    ASSIGN_OR_RETURN(job_, registry.Find(*ticket_, request.job_id()));
    cursor_.include_details = request.include_details();
    Poll();
    return absl::OkStatus();
  }

  void OnWriteDone(bool ok) override {
    if (!ok) return End(grpc::Status::CANCELLED);
    if (cursor_.done) return End(grpc::Status::OK);
    if (message_.more()) return Poll();
    Pause();
  }

  void OnCancel() override { cancelled_ = true; }
  void OnDone() override { delete this; }

 private:
  // Lets go of the job on the thread that last read it, since TSan cannot see gRPC's hand-over.
  void End(grpc::Status status) {
    job_.reset();
    Finish(std::move(status));
  }

  void Poll() {
    if (cancelled_) return End(grpc::Status::CANCELLED);
    auto next = job_->feed().Next(cursor_);
    if (!next.ok()) return End(ToGrpc(next.status()));
    if (!next->has_value()) return Pause();
    message_ = **std::move(next);
    StartWrite(&message_);
  }

  void Pause() {
    pause_ = std::min(pause_ * 1.25, kLongestPause);
    scheduler_.After(pause_, [this] { Poll(); });
  }

  Scheduler& scheduler_;
  StreamTicket ticket_;
  std::shared_ptr<Job> job_;
  FrontFeed::Cursor cursor_;
  v1::WatchJobResponse message_;
  absl::Duration pause_ = kFirstPause;
  std::atomic<bool> cancelled_ = false;
};

}  // namespace

grpc::ServerWriteReactor<v1::WatchJobResponse>* StartWatchStream(
    absl::StatusOr<StreamTicket> ticket, const v1::WatchJobRequest& request, Registry& registry,
    Scheduler& scheduler) {
  auto* stream = new WatchStream(scheduler);
  const absl::Status status = stream->Begin(std::move(ticket), request, registry);
  if (!status.ok()) stream->Finish(ToGrpc(status));
  return stream;
}

}  // namespace physarum::server
