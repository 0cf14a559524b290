#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <map>
#include <mutex>
#include <set>
#include <thread>

#include "absl/time/clock.h"
#include "client/cpp/src/connection.h"
#include "common/columns.h"
#include "common/extras.h"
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
constexpr size_t kBytesInAMessage = 1 << 20;
constexpr size_t kLongestErrorText = 4000;

// One that is too large goes with no value, for the server to name. It must not swell the message.
void AddExtras(const Answer& answer, v1::Result& result) {
  auto& extras = *result.mutable_extras();
  for (const auto& [name, value] : answer.extras) {
    if (extras.size() > 2 * kMostExtras) return;
    v1::Value& extra = extras[Abridge(name, 2 * kLongestExtraName)];
    if (CanBeAnExtra(name, value)) extra = value;
    if (extra.has_label()) extra.set_label(Abridge(extra.label(), kLongestExtraText));
  }
}

std::string Describe(const v1::Candidate& candidate) {
  std::set<std::string> parts;
  for (const auto& [name, value] : candidate.variables()) parts.insert(name + "=" + TextOf(value));
  return ListOf({parts.begin(), parts.end()});
}

// Its first line, which has the cause, and its last few, where a log has its own.
std::string GistOf(const std::string& error) {
  constexpr size_t kBytesAtTheEnd = 500;
  const size_t head = error.find('\n');
  const size_t tail = error.find('\n', error.size() - std::min(error.size(), kBytesAtTheEnd));
  if (tail <= head || tail == std::string::npos) return Abridge(error, 2 * kBytesAtTheEnd);
  return Abridge(error.substr(0, head), kBytesAtTheEnd) + "\n..." + error.substr(tail);
}

struct Evaluated {
  v1::Result result;
  bool is_surely_whole = false;  // It says so.
  bool is_suspect = false;       // If it was made as the worker stopped, that may be its cause.
};

Evaluated Evaluate(const BlackBox& black_box, const Candidate& candidate) {
  const absl::Time start = absl::Now();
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
  result.set_seconds(absl::ToDoubleSeconds(absl::Now() - start));
  result.mutable_start_time()->set_seconds(absl::ToUnixSeconds(start));
  result.mutable_start_time()->set_nanos(static_cast<int32_t>(absl::ToTimespec(start).tv_nsec));
  // Protobuf would refuse the whole message over one string that is not UTF-8.
  for (const auto& [name, value] : answer.outputs) {
    (*result.mutable_outputs())[Abridge(name, kLongestErrorText)] = value;
  }
  AddExtras(answer, result);
  result.set_log(
      Abridge(std::string_view(answer.log)
                  .substr(answer.log.size() - std::min(answer.log.size(), kLongestErrorText)),
              kLongestErrorText));
  result.set_infeasible(answer.infeasible);
  result.set_error(Abridge(answer.error, kLongestErrorText));
  const bool has_failed = !answer.error.empty();
  return {std::move(result), answer.finished && !has_failed,
          has_failed || candidate.may_have_stopped()};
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
    unwanted_.request_stop();
    evaluators_.clear();
    ReportLeftovers();
    return job_;
  }

 private:
  void EvaluateUntilStopped(const BlackBox& black_box) {
    const std::stop_token stop = unwanted_.get_token();
    std::unique_lock lock(mutex_);
    while (has_work_.wait(lock, stop, [this] { return !to_do_.empty(); }) &&
           !stop.stop_requested()) {
      const Candidate candidate = std::move(to_do_.front());
      to_do_.pop_front();
      lock.unlock();
      auto [result, is_surely_whole, is_suspect] = Evaluate(black_box, candidate);
      lock.lock();
      // Only the candidate tells of the job's end, but a black box may watch its own caller's
      // token.
      const bool may_be_cut_short = is_suspect || job_.state() != v1::JOB_STATE_ENDED;
      if (stop.stop_requested() && may_be_cut_short && !is_surely_whole) return;
      unreceipted_[candidate.message().id()] = std::move(result);
      to_send_.emplace(Clock::now(), candidate.message().id());
      has_news_.notify_one();
    }
  }

  // Results that were finished too late for the stream. One try, since the worker is told to stop.
  void ReportLeftovers() {
    to_send_.clear();
    for (const auto& [id, result] : unreceipted_) to_send_.emplace(Clock::time_point(), id);
    while (!to_send_.empty()) {
      v1::ReportResultsRequest request;
      request.set_job_id(job_id_);
      request.set_worker(connection_.options().worker);
      *request.mutable_results() = TakeResultsThatAreDue().results();
      const auto context = connection_.NewContext();
      context->set_deadline(std::chrono::system_clock::now() + kWaitForLastReceipts);
      v1::ReportResultsResponse response;
      const grpc::Status status =
          connection_.stub()->ReportResults(context.get(), request, &response);
      if (!status.ok()) {
        return connection_.Notify(
            fmt::format("finished results could not be delivered: {}", status.error_message()));
      }
      for (const v1::Receipt& receipt : response.receipts()) Announce(receipt);
      job_ = response.job();
    }
  }

  void Announce(const v1::Receipt& receipt) {
    if (!receipt.detail().empty() && receipt.disposition() != v1::DISPOSITION_JOB_ENDED) {
      const bool failed = receipt.disposition() == v1::DISPOSITION_FAILED;
      std::unique_lock lock(mutex_);
      const auto held = held_.find(receipt.candidate_id());
      const std::string cell =
          failed && held != held_.end() ? "\nat " + Describe(held->second) : "";
      // A receipt has only the start of a long error.
      const auto sent = unreceipted_.find(receipt.candidate_id());
      const bool is_ours = failed && sent != unreceipted_.end() && !sent->second.error().empty();
      const std::string detail = is_ours ? GistOf(sent->second.error()) : receipt.detail();
      lock.unlock();
      connection_.Notify((failed ? "an evaluation failed: " : "about a result: ") + detail + cell);
    }
    if (options_.on_receipt) options_.on_receipt(receipt);
  }

  // One stream, from start to end.
  grpc::Status Serve(const std::function<void()>& heard) {
    const auto context = connection_.NewContext();
    const std::unique_ptr<Stream> stream = connection_.stub()->Evaluate(context.get());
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
    join.set_worker(connection_.options().worker);
    join.set_capacity(static_cast<int>(options_.jobs + options_.prefetch));
    join.set_prefetch(static_cast<int>(options_.prefetch));
    const std::lock_guard lock(mutex_);
    join.set_rejoining(job_.has_search());
    for (const auto& [id, candidate] : held_) join.add_held_candidate_ids(id);
    to_send_.clear();
    for (const auto& [id, result] : unreceipted_) to_send_.emplace(Clock::now(), id);
    return request;
  }

  void Take(v1::EvaluateResponse& message) {
    for (const v1::Receipt& receipt : message.receipts()) Announce(receipt);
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
      if (!held_.try_emplace(candidate.id(), candidate).second) continue;
      const int attempt = 1 + (*message.mutable_failed_attempts())[candidate.id()];
      to_do_.emplace_back(std::move(candidate), unwanted_.get_token(), attempt);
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
    size_t bytes = 0;
    while (!to_send_.empty() && to_send_.begin()->first <= Clock::now() &&
           request.results_size() < kMostResultsInAMessage && bytes < kBytesInAMessage) {
      const auto result = unreceipted_.find(to_send_.extract(to_send_.begin()).mapped());
      if (result != unreceipted_.end())
        bytes += (*request.add_results() = result->second).ByteSizeLong();
    }
    return request;
  }

  static void AwaitLastReceipts(Stream& stream, grpc::ClientContext& context,
                                const std::stop_token& closed) {
    if (closed.stop_requested()) return;
    v1::EvaluateRequest farewell;
    farewell.set_leaving(true);
    stream.Write(farewell);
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
  std::map<std::string, v1::Candidate> held_;  // From arrival to receipt.
  std::deque<Candidate> to_do_;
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
