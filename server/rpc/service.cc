#include "server/rpc/service.h"

#include <atomic>
#include <utility>

#include "physarum/v1/optimizer.grpc.pb.h"
#include "server/jobs/listing.h"
#include "server/rpc/streams.h"

namespace physarum::server {
namespace {

// Unary calls may wait for the disk, so they run on gRPC's own threads. Streams take none.
using ServiceBase = v1::Optimizer::WithCallbackMethod_WatchJob<
    v1::Optimizer::WithCallbackMethod_Evaluate<v1::Optimizer::Service>>;

absl::Status CheckRequestId(const std::string& request_id) {
  constexpr size_t kLongest = 128;
  if (request_id.size() <= kLongest) return absl::OkStatus();
  return Invalid("request_id: has at most {} bytes", kLongest);
}

absl::Status CheckLeaseRequest(const v1::LeaseCandidatesRequest& request) {
  if (request.max_candidates() < 0) return Invalid("max_candidates: cannot be negative");
  if (request.has_lease_seconds() &&
      !(request.lease_seconds() > 0 && request.lease_seconds() <= 1e9)) {
    return Invalid("lease_seconds: must be above 0, and at most 1e9");
  }
  return CheckRequestId(request.request_id());
}

class Service final : public ServiceBase {
 public:
  Service(Registry& registry, Scheduler& scheduler, size_t max_streams)
      : registry_(registry), scheduler_(scheduler), max_streams_(max_streams) {}

  grpc::Status CreateJob(grpc::ServerContext* context, const v1::CreateJobRequest* request,
                         v1::CreateJobResponse* response) override {
    return Serve(*context, [&] {
      RETURN_IF_ERROR(CheckRequestId(request->request_id()));
      return Assign(*response, registry_.Create(*request));
    });
  }

  grpc::Status GetJob(grpc::ServerContext* context, const v1::GetJobRequest* request,
                      v1::GetJobResponse* response) override {
    return Serve(*context, [&] { return Assign(*response, registry_.Get(*request)); });
  }

  grpc::Status ListJobs(grpc::ServerContext* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* response) override {
    return Serve(*context,
                 [&] { return Assign(*response, server::ListJobs(registry_, *request)); });
  }

  grpc::Status CancelJob(grpc::ServerContext* context, const v1::CancelJobRequest* request,
                         v1::CancelJobResponse* response) override {
    return Serve(*context, [&] {
      ASSIGN_OR_RETURN(const auto job, registry_.Find(request->job_id()));
      RETURN_IF_ERROR(job->Cancel());
      *response->mutable_job() = job->status();
      return absl::OkStatus();
    });
  }

  grpc::Status ResumeJob(grpc::ServerContext* context, const v1::ResumeJobRequest* request,
                         v1::ResumeJobResponse* response) override {
    return Serve(*context,
                 [&] { return Assign(*response->mutable_job(), registry_.Resume(*request)); });
  }

  grpc::Status DeleteJob(grpc::ServerContext* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* /*response*/) override {
    return Serve(*context, [&] { return registry_.Delete(request->job_id()); });
  }

  grpc::Status LeaseCandidates(grpc::ServerContext* context,
                               const v1::LeaseCandidatesRequest* request,
                               v1::LeaseCandidatesResponse* response) override {
    return Serve(*context, [&] {
      RETURN_IF_ERROR(CheckLeaseRequest(*request));
      ASSIGN_OR_RETURN(const auto job, registry_.Find(request->job_id()));
      ASSIGN_OR_RETURN(Dispatcher* const dispatcher, job->dispatcher());
      job->AwaitTurn();
      RETURN_IF_ERROR(dispatcher->Lease(*request, *response));
      *response->mutable_job() = job->status();
      return absl::OkStatus();
    });
  }

  grpc::Status ReportResults(grpc::ServerContext* context, const v1::ReportResultsRequest* request,
                             v1::ReportResultsResponse* response) override {
    return Serve(*context, [&] {
      ASSIGN_OR_RETURN(const auto job, registry_.Find(request->job_id()));
      ASSIGN_OR_RETURN(Dispatcher* const dispatcher, job->dispatcher());
      job->AwaitTurn();
      ASSIGN_OR_RETURN(*response->mutable_receipts(), dispatcher->Report(request->results()));
      job->AwaitTurn();
      *response->mutable_job() = job->status();
      return absl::OkStatus();
    });
  }

  grpc::Status ListSolutions(grpc::ServerContext* context, const v1::ListSolutionsRequest* request,
                             v1::ListSolutionsResponse* response) override {
    return Serve(*context,
                 [&] { return Assign(*response, server::ListSolutions(registry_, *request)); });
  }

  grpc::Status ListEvaluations(grpc::ServerContext* context,
                               const v1::ListEvaluationsRequest* request,
                               v1::ListEvaluationsResponse* response) override {
    return Serve(*context,
                 [&] { return Assign(*response, server::ListEvaluations(registry_, *request)); });
  }

  grpc::ServerWriteReactor<v1::WatchJobResponse>* WatchJob(
      grpc::CallbackServerContext* /*context*/, const v1::WatchJobRequest* request) override {
    return StartWatchStream(AdmitStream(), request->job_id(), registry_, scheduler_);
  }

  grpc::ServerBidiReactor<v1::EvaluateRequest, v1::EvaluateResponse>* Evaluate(
      grpc::CallbackServerContext* /*context*/) override {
    return StartEvaluateStream(AdmitStream(), registry_);
  }

 private:
  template <typename Message>
  static absl::Status Assign(Message& response, absl::StatusOr<Message> result) {
    ASSIGN_OR_RETURN(response, std::move(result));
    return absl::OkStatus();
  }

  // Every unary call passes through here.
  static grpc::Status Serve(const grpc::ServerContext& context,
                            const std::function<absl::Status()>& handle) {
    return context.IsCancelled() ? grpc::Status::CANCELLED : ToGrpc(handle());
  }

  absl::StatusOr<StreamTicket> AdmitStream() {
    const size_t others = streams_++;
    StreamTicket ticket(nullptr, [this](void* /*nothing*/) { --streams_; });
    if (others < max_streams_) return ticket;
    return Error(absl::StatusCode::kResourceExhausted,
                 "the server already has {} streams, which is its --max-streams", max_streams_);
  }

  Registry& registry_;
  Scheduler& scheduler_;
  const size_t max_streams_;
  std::atomic<size_t> streams_ = 0;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(Registry& registry, Scheduler& scheduler,
                                           size_t max_streams) {
  return std::make_unique<Service>(registry, scheduler, max_streams);
}

}  // namespace physarum::server
