#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "physarum/black_box.h"
#include "physarum/results.h"
#include "physarum/v1/optimizer.pb.h"

// The C++ client. A whole program:
//
//   const auto front = physarum::Solve(problem_yaml, [](const physarum::Candidate& x) {
//     return physarum::Answer{{"cost", x.Number("a")}, {"risk", 1 / x.Number("a")}};
//   });
//   if (front.ok()) std::cout << *front;
namespace physarum {

class Connection;

struct ClientOptions {
  // HOST:PORT or unix:PATH, or several with commas between, of which the one that leads is used.
  // If empty, a private physarumd is started, and stopped with the client.
  // It is looked for in $PHYSARUMD, then beside this program, then on PATH.
  std::string server;
  // Where a private server keeps its jobs. If empty, they go with it.
  std::string data_dir;
  // Says who you are to a server that has tokens. If empty, $PHYSARUM_TOKEN.
  std::string token;
  // Paths of PEM files: the authority that signed the server's certificate, and for mutual TLS your
  // own certificate and key. If empty, $PHYSARUM_TLS_CA, $PHYSARUM_CLIENT_CERT and
  // $PHYSARUM_CLIENT_KEY. With none of them, the connection is not encrypted.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  // How long to try to reach the server at first.
  double connect_seconds = 5;
  // How long Watch and Work keep trying after they lose it.
  double reconnect_seconds = 3600;
  // Told of lost connections, failed evaluations and the like, from any thread.
  std::function<void(const std::string&)> on_notice;
  // What jobs' records call you. If empty, $PHYSARUM_WORKER, or else HOST:PID.
  std::string worker;
  // Whether fronts and histories come with each evaluation's details.
  bool include_details = false;
};

// The front while it changes. Valid only during the call that it is passed to.
struct LiveFront {
  const v1::Job& job;
  const std::map<int64_t, v1::Evaluation>& solutions;  // By number.
};

struct WatchOptions {
  std::function<void(const LiveFront&)> on_update;  // Called on the watching thread.
  std::stop_token stop;
};

struct WorkOptions {
  size_t jobs = 1;  // Threads that call the black box, which must be thread-safe if above 1.
  // Candidates to hold beyond those being evaluated. It saves a quick black box from waiting on
  // the network, but keeps them from other workers.
  size_t prefetch = 0;
  std::function<void(const v1::Receipt&)> on_receipt;  // Called on the working thread.
  std::stop_token stop;
};

struct SolveOptions {
  size_t jobs = 1;
  std::function<void(const LiveFront&)> on_update;
  std::stop_token stop;  // Cancels the job. The front so far is still returned.
};

// Thread-safe and cheap to copy. Calls outlast a restart of the server. A `job_id` may also be a
// job's name or the start of its id.
class Client {
 public:
  static absl::StatusOr<Client> Connect(const ClientOptions& options = {});

  absl::StatusOr<v1::CreateJobResponse> Submit(v1::CreateJobRequest request) const;
  absl::StatusOr<v1::GetJobResponse> Get(const std::string& job_id,
                                         bool include_problem = false) const;
  absl::StatusOr<std::vector<v1::Job>> Jobs() const;  // The newest first.
  absl::StatusOr<v1::Job> Cancel(const std::string& job_id) const;
  absl::StatusOr<v1::Job> Resume(const v1::ResumeJobRequest& request) const;
  absl::StatusOr<v1::Job> Update(const v1::UpdateJobRequest& request) const;
  absl::Status Delete(const std::string& job_id) const;

  // For evaluating by hand, in place of Work. optimizer.proto has the rules.
  absl::StatusOr<v1::LeaseCandidatesResponse> Ask(v1::LeaseCandidatesRequest request) const;
  absl::StatusOr<v1::TellResultsResponse> Tell(v1::TellResultsRequest request) const;
  absl::StatusOr<v1::Job> Withdraw(v1::WithdrawResultsRequest request) const;
  absl::StatusOr<v1::QueueDesignsResponse> Queue(const v1::QueueDesignsRequest& request) const;

  // The front as it stands.
  absl::StatusOr<Front> GetFront(const std::string& job_id) const;

  // Chooses from a job's front or a saved one. The response has the solutions of every page.
  absl::StatusOr<v1::PickSolutionsResponse> Pick(v1::PickSolutionsRequest request) const;

  // Visits every evaluation, by number.
  absl::Status History(const std::string& job_id,
                       const std::function<void(const v1::Evaluation&)>& visit) const;

  // One page of the results that were stored, corrected or withdrawn since the page that gave
  // `page_token`. The first token is "".
  absl::StatusOr<v1::ListEvaluationsResponse> Follow(const std::string& job_id,
                                                     const std::string& page_token) const;

  // Returns the final front, or if stopped, the front so far.
  absl::StatusOr<Front> Watch(const std::string& job_id, const WatchOptions& options = {}) const;

  // Evaluates candidates until the job ends or `stop` is set, and returns the job's last status.
  // It renews its leases, and resends results until each has a receipt, even after the end.
  absl::StatusOr<v1::Job> Work(const std::string& job_id, const BlackBox& black_box,
                               const WorkOptions& options = {}) const;

  // Watches a job to its end, and meanwhile works on it if given a black box.
  absl::StatusOr<Front> Complete(const v1::Job& job, const BlackBox& black_box,
                                 const SolveOptions& options = {}) const;

  // Submit, then Complete.
  absl::StatusOr<Front> Solve(v1::CreateJobRequest request, const BlackBox& black_box = nullptr,
                              const SolveOptions& options = {}) const;

  // The built-in problems, and the true front of one. Its `job.exact` is false if it is only the
  // best known.
  absl::StatusOr<std::vector<v1::BenchmarkInfo>> Benchmarks() const;
  absl::StatusOr<Front> TrueFront(const v1::Benchmark& benchmark) const;

 private:
  explicit Client(std::shared_ptr<Connection> connection) : connection_(std::move(connection)) {}

  std::shared_ptr<Connection> connection_;
};

// Solves a problem, given as YAML or JSON, on a private server.
absl::StatusOr<Front> Solve(const std::string& problem_text, const BlackBox& black_box = nullptr,
                            const SolveOptions& options = {});

}  // namespace physarum
