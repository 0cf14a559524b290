#include "server/rpc/service.h"

#include <exception>
#include <utility>

#include "physarum/v1/optimizer.grpc.pb.h"
#include "server/jobs/benchmark_library.h"
#include "server/jobs/listing.h"
#include "server/log.h"
#include "server/rpc/interceptor.h"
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
  Service(Registry& registry, Scheduler& scheduler, const Gate& gate, StreamQuota& streams)
      : registry_(registry), scheduler_(scheduler), gate_(gate), streams_(streams) {}

  grpc::Status CreateJob(grpc::ServerContext* context, const v1::CreateJobRequest* request,
                         v1::CreateJobResponse* response) override {
    return Serve(*context, [&](const std::string& tenant) {
      RETURN_IF_ERROR(CheckRequestId(request->request_id()));
      return Assign(*response, registry_.Create(tenant, *request));
    });
  }

  grpc::Status GetJob(grpc::ServerContext* context, const v1::GetJobRequest* request,
                      v1::GetJobResponse* response) override {
    return Serve(*context, [&](const std::string& tenant) {
      return Assign(*response, registry_.Get(tenant, *request));
    });
  }

  grpc::Status ListJobs(grpc::ServerContext* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* response) override {
    return Serve(*context, [&](const std::string& tenant) {
      return Assign(*response, server::ListJobs(registry_, tenant, *request));
    });
  }

  grpc::Status CancelJob(grpc::ServerContext* context, const v1::CancelJobRequest* request,
                         v1::CancelJobResponse* response) override {
    return ServeJob(*context, *request, *response, [](Job& job) { return job.Cancel(); });
  }

  grpc::Status UpdateJob(grpc::ServerContext* context, const v1::UpdateJobRequest* request,
                         v1::UpdateJobResponse* response) override {
    return ServeJob(*context, *request, *response, [&](Job& job) { return job.Update(*request); });
  }

  grpc::Status ResumeJob(grpc::ServerContext* context, const v1::ResumeJobRequest* request,
                         v1::ResumeJobResponse* response) override {
    return Serve(*context, [&](const std::string& tenant) {
      return Assign(*response->mutable_job(), registry_.Resume(tenant, *request));
    });
  }

  grpc::Status DeleteJob(grpc::ServerContext* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* /*response*/) override {
    return Serve(*context, [&](const std::string& tenant) {
      return registry_.Delete(tenant, request->job_id());
    });
  }

  grpc::Status LeaseCandidates(grpc::ServerContext* context,
                               const v1::LeaseCandidatesRequest* request,
                               v1::LeaseCandidatesResponse* response) override {
    return ServeJob(*context, *request, *response, [&](Job& job) {
      RETURN_IF_ERROR(CheckLeaseRequest(*request));
      return job.Lease(*request, WorkerName(request->worker(), *context), *response);
    });
  }

  grpc::Status ReportResults(grpc::ServerContext* context, const v1::ReportResultsRequest* request,
                             v1::ReportResultsResponse* response) override {
    return ServeJob(*context, *request, *response, [&](Job& job) {
      return Assign(*response->mutable_receipts(),
                    job.Report(request->results(), WorkerName(request->worker(), *context)));
    });
  }

  grpc::Status TellResults(grpc::ServerContext* context, const v1::TellResultsRequest* request,
                           v1::TellResultsResponse* response) override {
    return ServeJob(*context, *request, *response, [&](Job& job) {
      const std::shared_ptr<void> turn = registry_.AwaitTurnToRead(request->ByteSizeLong());
      return job.Tell(*request, WorkerName(request->worker(), *context), *response);
    });
  }

  grpc::Status WithdrawResults(grpc::ServerContext* context,
                               const v1::WithdrawResultsRequest* request,
                               v1::WithdrawResultsResponse* response) override {
    return ServeJob(*context, *request, *response, [&](Job& job) {
      return job.Withdraw(*request, WorkerName(request->worker(), *context));
    });
  }

  grpc::Status QueueDesigns(grpc::ServerContext* context, const v1::QueueDesignsRequest* request,
                            v1::QueueDesignsResponse* response) override {
    return ServeJob(*context, *request, *response, [&](Job& job) {
      const std::shared_ptr<void> turn = registry_.AwaitTurnToRead(request->ByteSizeLong());
      return job.Queue(*request, *response);
    });
  }

  grpc::Status ListSolutions(grpc::ServerContext* context, const v1::ListSolutionsRequest* request,
                             v1::ListSolutionsResponse* response) override {
    return Serve(*context, [&](const std::string& tenant) {
      return Assign(*response, server::ListSolutions(registry_, tenant, *request));
    });
  }

  grpc::Status ListEvaluations(grpc::ServerContext* context,
                               const v1::ListEvaluationsRequest* request,
                               v1::ListEvaluationsResponse* response) override {
    return Serve(*context, [&](const std::string& tenant) {
      return Assign(*response, server::ListEvaluations(registry_, tenant, *request));
    });
  }

  grpc::Status PickSolutions(grpc::ServerContext* context, const v1::PickSolutionsRequest* request,
                             v1::PickSolutionsResponse* response) override {
    return Serve(*context, [&](const std::string& tenant) {
      return Assign(*response, server::PickSolutions(registry_, tenant, *request));
    });
  }

  grpc::Status ListBenchmarks(grpc::ServerContext* context,
                              const v1::ListBenchmarksRequest* request,
                              v1::ListBenchmarksResponse* response) override {
    return Serve(*context, [&](const std::string& /*tenant*/) {
      return Assign(*response, BenchmarkLibrary::List(*request));
    });
  }

  grpc::Status ListTrueFront(grpc::ServerContext* context, const v1::ListTrueFrontRequest* request,
                             v1::ListTrueFrontResponse* response) override {
    return Serve(*context, [&](const std::string& /*tenant*/) {
      const auto is_cancelled = [context] { return context->IsCancelled(); };
      return Assign(*response, benchmarks_.ListTrueFront(*request, is_cancelled));
    });
  }

  grpc::ServerWriteReactor<v1::WatchJobResponse>* WatchJob(
      grpc::CallbackServerContext* context, const v1::WatchJobRequest* request) override {
    return StartWatchStream(AdmitStream(*context), *request, registry_, scheduler_);
  }

  grpc::ServerBidiReactor<v1::EvaluateRequest, v1::EvaluateResponse>* Evaluate(
      grpc::CallbackServerContext* context) override {
    return StartEvaluateStream(AdmitStream(*context), *context, registry_);
  }

 private:
  template <typename Message>
  static absl::Status Assign(Message& response, absl::StatusOr<Message> result) {
    ASSIGN_OR_RETURN(response, std::move(result));
    return absl::OkStatus();
  }

  // Every unary call passes through here, which is the only way to learn its tenant.
  grpc::Status Serve(const grpc::ServerContext& context,
                     const std::function<absl::Status(const std::string& tenant)>& handle) const {
    const absl::StatusOr<std::string> tenant = Identify(gate_, context);
    try {
      if (!tenant.ok()) return ToGrpc(tenant.status());
      const absl::Status outcome = handle(*tenant);
      const absl::Status lead = CheckStillLeading(registry_);
      return ToGrpc(lead.ok() ? outcome : lead);
    } catch (const std::exception& error) {
      // gRPC would log nothing and answer UNKNOWN, which clients take for a lost connection.
      Log(Severity::kError, "a call failed", {{"cause", error.what()}});
      return {grpc::ABORTED, "an error within the server; see its log"};
    }
  }

  // For a call that acts on one job, and answers with its status.
  template <typename Request, typename Response>
  grpc::Status ServeJob(const grpc::ServerContext& context, const Request& request,
                        Response& response, const std::function<absl::Status(Job&)>& act) const {
    return Serve(context, [&](const std::string& tenant) {
      ASSIGN_OR_RETURN(const auto job, registry_.Find(tenant, request.job_id()));
      RETURN_IF_ERROR(act(*job));
      *response.mutable_job() = job->status();
      return absl::OkStatus();
    });
  }

  // Every stream passes through here.
  absl::StatusOr<StreamTicket> AdmitStream(const grpc::CallbackServerContext& context) const {
    ASSIGN_OR_RETURN(const std::string tenant, Identify(gate_, context));
    return streams_.Admit(tenant);
  }

  Registry& registry_;
  Scheduler& scheduler_;
  const Gate& gate_;
  StreamQuota& streams_;
  BenchmarkLibrary benchmarks_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(Registry& registry, Scheduler& scheduler,
                                           const Gate& gate, StreamQuota& streams) {
  return std::make_unique<Service>(registry, scheduler, gate, streams);
}

}  // namespace physarum::server
