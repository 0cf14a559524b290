#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "server/rpc/streams.h"

namespace physarum::server {
namespace {

// A worker that does not read is not read from either, which bounds what waits for it.
constexpr size_t kMostUnsentMessages = 64;

class EvaluateStream final
    : public grpc::ServerBidiReactor<v1::EvaluateRequest, v1::EvaluateResponse>,
      public WorkerLink {
 public:
  EvaluateStream(const grpc::ServerContextBase& context, Registry& registry)
      : context_(context), registry_(registry) {}

  // The dispatcher may hold the link after the call is done, hence the shared ownership.
  void Begin(std::shared_ptr<EvaluateStream> self, absl::StatusOr<StreamTicket> ticket) {
    self_ = std::move(self);
    if (!ticket.ok()) return Close(ticket.status());
    ticket_ = *std::move(ticket);
    StartRead(&request_);
  }

  void Send(v1::EvaluateResponse message) override {
    const std::lock_guard lock(mutex_);
    if (ending_) return;
    greeted_ = true;
    outbox_.push_back(std::move(message));
    Advance();
  }

  void Close(absl::Status status) override {
    const std::lock_guard lock(mutex_);
    if (!ending_) ending_ = std::move(status);
    Advance();
  }

  void OnReadDone(bool ok) override {
    if (!ok) return Leave();
    if (absl::Status status = Handle(); !status.ok()) return Close(std::move(status));
    const std::lock_guard lock(mutex_);
    wants_to_read_ = true;
    Advance();
  }

  void OnWriteDone(bool ok) override {
    const std::lock_guard lock(mutex_);
    writing_ = false;
    outbox_.pop_front();
    if (!ok) {
      outbox_.clear();
      ending_ = absl::CancelledError();
    }
    Advance();
  }

  void OnCancel() override { Close(absl::CancelledError()); }

  void OnDone() override {
    if (dispatcher_ != nullptr) dispatcher_->Detach(holder_);
    job_.reset();
    ticket_.reset();
    const std::shared_ptr<EvaluateStream> last_use = std::move(self_);
  }

 private:
  absl::Status Handle() {
    RETURN_IF_ERROR(CheckStillLeading(registry_));
    if (request_.has_join() != (dispatcher_ == nullptr)) {
      return Invalid("join: must be in the first message, and in no other");
    }
    if (!request_.has_join()) {
      dispatcher_->Receive(holder_, request_.results());
      if (request_.leaving()) dispatcher_->Excuse(holder_);
      return absl::OkStatus();
    }
    if (request_.join().capacity() < 0) return Invalid("join.capacity: cannot be negative");
    if (request_.join().prefetch() < 0) return Invalid("join.prefetch: cannot be negative");
    ASSIGN_OR_RETURN(job_, registry_.Find(*ticket_, request_.join().job_id()));
    ASSIGN_OR_RETURN(dispatcher_, job_->dispatcher());
    request_.mutable_join()->set_worker(WorkerName(request_.join().worker(), context_));
    holder_ = dispatcher_->Attach(self_, std::move(request_));
    return absl::OkStatus();
  }

  // The worker has no more to say, but is still owed receipts for what it has said.
  void Leave() {
    if (dispatcher_ == nullptr) return Close(absl::OkStatus());
    dispatcher_->Retire(holder_);
  }

  // Starts whatever can now start. Requires mutex_.
  void Advance() {
    if (finished_) return;
    if (wants_to_read_ && greeted_ && !ending_ && outbox_.size() < kMostUnsentMessages) {
      wants_to_read_ = false;
      StartRead(&request_);
    }
    if (writing_) return;
    if (!outbox_.empty()) {
      writing_ = true;
      StartWrite(&outbox_.front());
    } else if (ending_) {
      finished_ = true;
      Finish(ToGrpc(*ending_));
    }
  }

  const grpc::ServerContextBase& context_;  // Until the call is done.
  Registry& registry_;

  // Touched only by reads, which come one at a time, and at the very start and end.
  std::shared_ptr<EvaluateStream> self_;
  StreamTicket ticket_;
  std::shared_ptr<Job> job_;
  Dispatcher* dispatcher_ = nullptr;
  Holder holder_ = kNobody;
  v1::EvaluateRequest request_;

  std::mutex mutex_;  // Guards all below. Never held while calling the dispatcher.
  std::deque<v1::EvaluateResponse> outbox_;
  std::optional<absl::Status> ending_;
  bool greeted_ = false;
  bool wants_to_read_ = false;
  bool writing_ = false;
  bool finished_ = false;
};

}  // namespace

grpc::ServerBidiReactor<v1::EvaluateRequest, v1::EvaluateResponse>* StartEvaluateStream(
    absl::StatusOr<StreamTicket> ticket, const grpc::ServerContextBase& context,
    Registry& registry) {
  const auto stream = std::make_shared<EvaluateStream>(context, registry);
  stream->Begin(stream, std::move(ticket));
  return stream.get();
}

}  // namespace physarum::server
