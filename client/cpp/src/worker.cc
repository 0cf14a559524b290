#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <map>
#include <mutex>
#include <set>
#include <thread>

#include "absl/time/time.h"
#include "client/cpp/src/connection.h"
#include "common/sleep.h"
#include "common/status.h"
#include "common/text.h"
#include "physarum/client.h"

namespace physarum {
namespace {

using Clock = std::chrono::steady_clock;
using Stream = grpc::ClientReaderWriter<v1::EvaluateRequest, v1::EvaluateResponse>;

constexpr std::chrono::milliseconds kPauseBeforeResending(500);
constexpr std::chrono::seconds kWaitForLastReceipts(3);
constexpr int kMostResultsInAMessage = 512;
constexpr size_t kLongestErrorText = 4000;

v1::Result Evaluate(const BlackBox& black_box, const Candidate& candidate) {
  Answer answer;
  try {
    answer = black_box(candidate);
  } catch (const std::exception& error) {
    answer = Answer::Failure(error.what());
  } catch (...) {
    answer = Answer::Failure("the black box threw something that is not a std::exception");
  }
  if (!candidate.mistake().empty()) answer = Answer::Failure(candidate.mistake());
  v1::Result result;
  result.set_candidate_id(candidate.message().id());
  // Protobuf would refuse the whole message over one string that is not UTF-8.
  for (const auto& [name, value] : answer.outputs) {
    (*result.mutable_outputs())[Abridge(name, kLongestErrorText)] = value;
  }
  result.set_infeasible(answer.infeasible);
  result.set_error(Abridge(answer.error, kLongestErrorText));
  return result;
}

// Evaluations go on, and their results are kept, from one stream to the next.
class Worker {
 public:
  Worker(const Connection& connection, const std::string& job_id, const BlackBox& black_box,
         const WorkOptions& options)
      : connection_(connection), job_id_(job_id), options_(options) {
    for (size_t i = 0; i < options.jobs; ++i) {
      evaluators_.emplace_back([this, &black_box] { EvaluateUntilStopped(black_box); });
    }
  }

  ~Worker() { unwanted_.request_stop(); }

  absl::StatusOr<v1::Job> Run() {
    const std::stop_callback on_stop(options_.stop, [this] { unwanted_.request_stop(); });
    RETURN_IF_ERROR(
        connection_.Persist(options_.stop, [this](auto& heard) { return Serve(heard); }));
    return job_;
  }

 private:
  void EvaluateUntilStopped(const BlackBox& black_box) {
    const std::stop_token stop = unwanted_.get_token();
    std::unique_lock lock(mutex_);
    while (has_work_.wait(lock, stop, [this] { return !to_do_.empty(); }) &&
           !stop.stop_requested()) {
      const Candidate candidate(std::move(to_do_.front()), stop);
      to_do_.pop_front();
      lock.unlock();
      v1::Result result = Evaluate(black_box, candidate);
      lock.lock();
      if (stop.stop_requested()) return;
      unreceipted_[candidate.message().id()] = std::move(result);
      to_send_.emplace(Clock::now(), candidate.message().id());
      has_news_.notify_one();
    }
  }

  // One stream, from start to end.
  grpc::Status Serve(const std::function<void()>& heard) {
    const auto context = connection_.NewContext();
    const std::unique_ptr<Stream> stream = connection_.stub().Evaluate(context.get());
    stream->Write(Introduction());
    {
      const std::jthread writer([&](const std::stop_token& closed) {
        Write(*stream, closed);
        AwaitLastReceipts(*stream, *context, closed);
      });
      for (v1::EvaluateResponse message; stream->Read(&message);) {
        heard();
        Take(message);
      }
    }
    return stream->Finish();
  }

  v1::EvaluateRequest Introduction() {
    v1::EvaluateRequest request;
    v1::Join& join = *request.mutable_join();
    join.set_job_id(job_id_);
    join.set_capacity(static_cast<int>(options_.jobs + options_.prefetch));
    const std::lock_guard lock(mutex_);
    for (const std::string& id : held_) join.add_held_candidate_ids(id);
    to_send_.clear();
    for (const auto& [id, result] : unreceipted_) to_send_.emplace(Clock::now(), id);
    return request;
  }

  void Take(v1::EvaluateResponse& message) {
    for (const v1::Receipt& receipt : message.receipts()) {
      if (!receipt.detail().empty() && receipt.disposition() != v1::DISPOSITION_JOB_ENDED) {
        const bool failed = receipt.disposition() == v1::DISPOSITION_FAILED;
        connection_.Notify((failed ? "an evaluation failed: " : "about a result: ") +
                           receipt.detail());
      }
      if (options_.on_receipt) options_.on_receipt(receipt);
    }
    const std::lock_guard lock(mutex_);
    for (const v1::Receipt& receipt : message.receipts()) {
      if (receipt.disposition() == v1::DISPOSITION_NOT_STORED) {
        to_send_.emplace(Clock::now() + kPauseBeforeResending, receipt.candidate_id());
        has_news_.notify_one();
      } else if (unreceipted_.erase(receipt.candidate_id()) > 0) {
        held_.erase(receipt.candidate_id());
      }
    }
    for (v1::Candidate& candidate : *message.mutable_candidates()) {
      if (!held_.insert(candidate.id()).second) continue;
      to_do_.push_back(std::move(candidate));
      has_work_.notify_one();
    }
    if (message.has_job()) {
      job_ = message.job();
      has_news_.notify_one();
    }
  }

  // Sends results as they are ready, and empty messages in between to renew the leases.
  void Write(Stream& stream, const std::stop_token& closed) {
    const auto wake = [this] {
      const std::lock_guard lock(mutex_);
      has_news_.notify_one();
    };
    const std::stop_callback on_close(closed, wake);
    const std::stop_callback on_stop(options_.stop, wake);
    Clock::time_point last_write = Clock::now();
    std::unique_lock lock(mutex_);
    while (!closed.stop_requested()) {
      const double lease_seconds = job_.has_search() ? job_.search().lease_seconds() : 30;
      Clock::time_point due =
          last_write + absl::ToChronoMilliseconds(absl::Seconds(lease_seconds / 3));
      if (!to_send_.empty()) due = std::min(due, to_send_.begin()->first);
      if (Clock::now() < due) {
        if (options_.stop.stop_requested()) return;
        has_news_.wait_until(lock, due);
        continue;
      }
      const v1::EvaluateRequest request = TakeResultsThatAreDue();
      lock.unlock();
      if (!stream.Write(request)) return;
      last_write = Clock::now();
      lock.lock();
    }
  }

  // Requires mutex_.
  v1::EvaluateRequest TakeResultsThatAreDue() {
    v1::EvaluateRequest request;
    while (!to_send_.empty() && to_send_.begin()->first <= Clock::now() &&
           request.results_size() < kMostResultsInAMessage) {
      const auto result = unreceipted_.find(to_send_.extract(to_send_.begin()).mapped());
      if (result != unreceipted_.end()) *request.add_results() = result->second;
    }
    return request;
  }

  static void AwaitLastReceipts(Stream& stream, grpc::ClientContext& context,
                                const std::stop_token& closed) {
    if (closed.stop_requested()) return;
    stream.WritesDone();
    if (SleepUnlessStopped(kWaitForLastReceipts, closed)) context.TryCancel();
  }

  const Connection& connection_;
  const std::string& job_id_;
  const WorkOptions& options_;
  std::stop_source unwanted_;

  std::mutex mutex_;  // Guards all below but the threads.
  std::condition_variable_any has_work_;
  std::condition_variable has_news_;
  v1::Job job_;
  std::set<std::string> held_;  // From arrival to receipt.
  std::deque<v1::Candidate> to_do_;
  std::map<std::string, v1::Result> unreceipted_;
  std::multimap<Clock::time_point, std::string> to_send_;

  std::vector<std::jthread> evaluators_;
};

}  // namespace

absl::StatusOr<v1::Job> Client::Work(const std::string& job_id, const BlackBox& black_box,
                                     const WorkOptions& options) const {
  if (!black_box || options.jobs == 0)
    return Invalid("Work needs a black box, and at least one job");
  return Worker(*connection_, job_id, black_box, options).Run();
}

}  // namespace physarum
