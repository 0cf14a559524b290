#include "physarum/client.h"

#include <algorithm>
#include <random>
#include <thread>

#include "client/cpp/src/connection.h"
#include "common/columns.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum {
namespace {

using Stub = v1::Optimizer::Stub;

template <typename Request>
Request RequestFor(const std::string& job_id) {
  Request request;
  request.set_job_id(Abridge(job_id, 200));
  return request;
}

template <typename Request>
Request RequestForRows(const Connection& connection, const std::string& job_id) {
  auto request = RequestFor<Request>(job_id);
  request.set_include_details(connection.options().include_details);
  return request;
}

template <typename Request>
Request Signed(const Connection& connection, Request request) {
  if (request.worker().empty()) request.set_worker(connection.options().worker);
  return request;
}

std::string NewRequestId() {
  std::random_device entropy;
  return fmt::format("{:08x}{:08x}{:08x}", entropy(), entropy(), entropy());
}

template <typename Request, typename Method, typename Visit>
absl::Status ForEachPage(const Connection& connection, Method method, Request request,
                         Visit visit) {
  do {
    ASSIGN_OR_RETURN(const auto page, connection.Call(method, request));
    visit(page);
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return absl::OkStatus();
}

// Puts a WatchJob stream's chunks together. It shows only whole updates.
class FrontFollower {
 public:
  // Returns whether the message completed an update.
  bool Take(v1::WatchJobResponse message) {
    if (message.clear()) chunks_.clear();
    if (message.job().has_columns()) *job_.mutable_columns() = message.job().columns();
    if (chunks_.emplace_back(std::move(message)).more()) return false;
    for (v1::WatchJobResponse& chunk : chunks_) {
      if (chunk.clear()) solutions_.clear();
      for (const int64_t number : chunk.removed()) solutions_.erase(number);
      for (v1::Evaluation& added : *chunk.mutable_added()) {
        const int64_t number = added.number();
        solutions_[number] = std::move(added);
      }
    }
    v1::Job& latest = *chunks_.back().mutable_job();
    latest.mutable_columns()->Swap(job_.mutable_columns());
    job_ = std::move(latest);
    // A stream sends the columns once, and UpdateJob may change them after that.
    if (job_.has_columns()) SetGoalsInForce(job_, *job_.mutable_columns());
    chunks_.clear();
    return true;
  }

  LiveFront view() const { return {job_, solutions_}; }

  Front Finish() && {
    Front front{std::move(job_)};
    for (auto& [number, solution] : solutions_) front.solutions.push_back(std::move(solution));
    SortBestFirst(front.job.columns(), front.solutions);
    return front;
  }

 private:
  std::vector<v1::WatchJobResponse> chunks_;
  v1::Job job_;
  std::map<int64_t, v1::Evaluation> solutions_;
};

}  // namespace

absl::StatusOr<Client> Client::Connect(const ClientOptions& options) {
  ASSIGN_OR_RETURN(std::shared_ptr<Connection> connection, Connection::Open(options));
  return Client(std::move(connection));
}

absl::StatusOr<v1::CreateJobResponse> Client::Submit(v1::CreateJobRequest request) const {
  if (request.request_id().empty()) request.set_request_id(NewRequestId());
  if (ValidUtf8Prefix(request.problem_text()) < request.problem_text().size()) {
    request.set_problem_file(std::string(request.problem_text()));
  }
  return connection_->Call(&Stub::CreateJob, request);
}

absl::StatusOr<v1::GetJobResponse> Client::Get(const std::string& job_id,
                                               bool include_problem) const {
  auto request = RequestFor<v1::GetJobRequest>(job_id);
  request.set_include_problem(include_problem);
  return connection_->Call(&Stub::GetJob, request);
}

absl::StatusOr<std::vector<v1::Job>> Client::Jobs() const {
  std::vector<v1::Job> jobs;
  RETURN_IF_ERROR(ForEachPage(
      *connection_, &Stub::ListJobs, v1::ListJobsRequest(),
      [&](auto& page) { jobs.insert(jobs.end(), page.jobs().begin(), page.jobs().end()); }));
  return jobs;
}

absl::StatusOr<std::vector<v1::BenchmarkInfo>> Client::Benchmarks() const {
  std::vector<v1::BenchmarkInfo> infos;
  RETURN_IF_ERROR(ForEachPage(
      *connection_, &Stub::ListBenchmarks, v1::ListBenchmarksRequest(),
      [&](auto& page) { std::ranges::copy(page.benchmarks(), std::back_inserter(infos)); }));
  return infos;
}

absl::StatusOr<Front> Client::TrueFront(const v1::Benchmark& benchmark) const {
  v1::ListTrueFrontRequest request;
  *request.mutable_benchmark() = benchmark;
  Front front;
  front.job.set_name(benchmark.name());
  RETURN_IF_ERROR(ForEachPage(*connection_, &Stub::ListTrueFront, request, [&](auto& page) {
    *front.job.mutable_columns() = page.columns();
    front.job.set_exact(page.exact());
    std::ranges::copy(page.solutions(), std::back_inserter(front.solutions));
  }));
  return front;
}

absl::StatusOr<v1::Job> Client::Cancel(const std::string& job_id) const {
  ASSIGN_OR_RETURN(const auto response,
                   connection_->Call(&Stub::CancelJob, RequestFor<v1::CancelJobRequest>(job_id)));
  return response.job();
}

absl::StatusOr<v1::Job> Client::Resume(const v1::ResumeJobRequest& request) const {
  ASSIGN_OR_RETURN(const auto response, connection_->Call(&Stub::ResumeJob, request));
  return response.job();
}

absl::StatusOr<v1::Job> Client::Update(const v1::UpdateJobRequest& request) const {
  ASSIGN_OR_RETURN(const auto response, connection_->Call(&Stub::UpdateJob, request));
  return response.job();
}

absl::StatusOr<v1::LeaseCandidatesResponse> Client::Ask(v1::LeaseCandidatesRequest request) const {
  if (request.request_id().empty()) request.set_request_id(NewRequestId());
  return connection_->Call(&Stub::LeaseCandidates, Signed(*connection_, std::move(request)));
}

absl::StatusOr<v1::TellResultsResponse> Client::Tell(v1::TellResultsRequest request) const {
  return connection_->Call(&Stub::TellResults, Signed(*connection_, std::move(request)));
}

absl::StatusOr<v1::Job> Client::Withdraw(v1::WithdrawResultsRequest request) const {
  ASSIGN_OR_RETURN(
      const auto response,
      connection_->Call(&Stub::WithdrawResults, Signed(*connection_, std::move(request))));
  return response.job();
}

absl::StatusOr<v1::QueueDesignsResponse> Client::Queue(
    const v1::QueueDesignsRequest& request) const {
  return connection_->Call(&Stub::QueueDesigns, request);
}

absl::Status Client::Delete(const std::string& job_id) const {
  return connection_->Call(&Stub::DeleteJob, RequestFor<v1::DeleteJobRequest>(job_id)).status();
}

absl::Status Client::History(const std::string& job_id,
                             const std::function<void(const v1::Evaluation&)>& visit) const {
  return ForEachPage(
      *connection_, &Stub::ListEvaluations,
      RequestForRows<v1::ListEvaluationsRequest>(*connection_, job_id),
      [&](auto& page) { std::ranges::for_each(page.evaluations(), std::ref(visit)); });
}

absl::StatusOr<v1::ListEvaluationsResponse> Client::Follow(const std::string& job_id,
                                                           const std::string& page_token) const {
  auto request = RequestForRows<v1::ListEvaluationsRequest>(*connection_, job_id);
  request.set_follow(true);
  request.set_page_token(page_token);
  ASSIGN_OR_RETURN(auto page, connection_->Call(&Stub::ListEvaluations, request));
  if (!page.next_page_token().empty()) return page;
  return absl::UnimplementedError("this server is too old to follow a job's results; upgrade it");
}

absl::StatusOr<v1::PickSolutionsResponse> Client::Pick(v1::PickSolutionsRequest request) const {
  if (connection_->options().include_details) request.set_include_details(true);
  v1::PickSolutionsResponse whole;
  RETURN_IF_ERROR(
      ForEachPage(*connection_, &Stub::PickSolutions, std::move(request), [&](auto& page) {
        whole.clear_columns();
        whole.MergeFrom(page);
      }));
  whole.clear_next_page_token();
  return whole;
}

absl::StatusOr<Front> Client::GetFront(const std::string& job_id) const {
  std::stop_source seen_one;
  return Watch(job_id, {[&](const LiveFront&) { seen_one.request_stop(); }, seen_one.get_token()});
}

absl::StatusOr<Front> Client::Watch(const std::string& job_id, const WatchOptions& options) const {
  FrontFollower follower;
  RETURN_IF_ERROR(connection_->Persist(options.stop, [&](const auto& heard) {
    const auto context = connection_->NewContext();
    const std::stop_callback on_stop(options.stop, [&] { context->TryCancel(); });
    const auto stream = connection_->stub()->WatchJob(
        context.get(), RequestForRows<v1::WatchJobRequest>(*connection_, job_id));
    for (v1::WatchJobResponse message; stream->Read(&message);) {
      heard();
      if (follower.Take(std::exchange(message, {})) && options.on_update) {
        options.on_update(follower.view());
      }
    }
    return stream->Finish();
  }));
  Front front = std::move(follower).Finish();
  if (front.job.state() == v1::JOB_STATE_ENDED && front.solutions.empty()) {
    auto request = RequestFor<v1::ListSolutionsRequest>(job_id);
    request.set_least_violating(true);
    RETURN_IF_ERROR(ForEachPage(*connection_, &Stub::ListSolutions, request, [&](auto& page) {
      std::ranges::copy(page.solutions(), std::back_inserter(front.least_violating));
    }));
  }
  return front;
}

absl::StatusOr<Front> Client::Complete(const v1::Job& job, const BlackBox& black_box,
                                       const SolveOptions& options) const {
  if (job.black_box() && !black_box && connection_->is_private()) {
    return Invalid("some outputs have no formula, so the problem needs a black box");
  }
  std::stop_source halt;
  const std::stop_callback on_stop(options.stop, [&] { halt.request_stop(); });
  absl::Status work;
  std::jthread worker;
  const bool has_worker = job.black_box() && black_box;
  if (has_worker) {
    // On a private server there is no other worker to keep candidates from.
    const size_t prefetch = connection_->is_private() ? job.search().parallelism() : 0;
    worker = std::jthread([&, prefetch] {
      work =
          Work(job.id(), black_box, {options.jobs, prefetch, nullptr, halt.get_token()}).status();
      if (!work.ok()) halt.request_stop();
    });
  }
  absl::StatusOr<Front> front = Watch(job.id(), {options.on_update, halt.get_token()});
  halt.request_stop();
  if (worker.joinable()) worker.join();
  if (!front.ok()) return front;
  if (front->job.state() == v1::JOB_STATE_ENDED) {
    // Evaluations that were under way at the end may have come in since.
    const bool has_more =
        has_worker && Get(job.id()).value_or(v1::GetJobResponse()).job().progress().evaluations() >
                          front->job.progress().evaluations();
    return has_more ? GetFront(job.id()) : front;
  }
  RETURN_IF_ERROR(work);
  if (const absl::Status cancelled = Cancel(job.id()).status(); !cancelled.ok()) {
    connection_->Notify("could not cancel the job: " + MessageOf(cancelled));
    return front;
  }
  return GetFront(job.id());
}

absl::StatusOr<Front> Client::Solve(v1::CreateJobRequest request, const BlackBox& black_box,
                                    const SolveOptions& options) const {
  request.set_local_workers(static_cast<int>(options.jobs));
  ASSIGN_OR_RETURN(const v1::CreateJobResponse created, Submit(std::move(request)));
  for (const std::string& note : created.notes()) connection_->Notify(note);
  return Complete(created.job(), black_box, options);
}

absl::StatusOr<Front> Solve(const std::string& problem_text, const BlackBox& black_box,
                            const SolveOptions& options) {
  ASSIGN_OR_RETURN(const Client client, Client::Connect());
  v1::CreateJobRequest request;
  request.set_problem_text(problem_text);
  ASSIGN_OR_RETURN(Front front, client.Solve(std::move(request), black_box, options));
  if (front.solutions.empty() && front.job.end_reason() == v1::END_REASON_TOO_MANY_FAILURES) {
    return absl::AbortedError("the black box keeps failing: " + front.job.progress().last_error());
  }
  return front;
}

}  // namespace physarum
