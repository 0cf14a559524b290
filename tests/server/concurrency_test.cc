// Many threads on one registry, with no gRPC between them: so ThreadSanitizer sees every access.
#include <gmock/gmock.h>

#include <condition_variable>
#include <deque>
#include <thread>

#include "core/random.h"
#include "server/jobs/listing.h"
#include "server/jobs/scheduler.h"
#include "server/store/sqlite_store.h"

namespace physarum::server {
namespace {

constexpr char kTenant[] = "team";
constexpr int kBudget = 400;
constexpr char kBlackBox[] = R"(
variables: [{name: x, min: 0, max: 99}, {name: y, min: 0, max: 99}]
objectives: [{name: f}, {name: g}]
search: {max_evaluations: 400, parallelism: 16, scent: off})";
constexpr char kFormulas[] = R"(
variables: [{name: x, min: 0, max: 999, count: 3}]
objectives: [{name: f, formula: 'sum(x)'}, {name: g, formula: '-x[1]'}]
search: {max_evaluations: 200, scent: off})";

v1::Result ResultFor(const v1::Candidate& candidate) {
  const auto x = static_cast<double>(candidate.variables().at("x").integer());
  const auto y = static_cast<double>(candidate.variables().at("y").integer());
  v1::Result result;
  result.set_candidate_id(candidate.id());
  (*result.mutable_outputs())["f"] = x + y;
  (*result.mutable_outputs())["g"] = (x - 70) * (x - 70) + y;
  return result;
}

class Mailbox final : public WorkerLink {
 public:
  void Send(v1::EvaluateResponse message) override { Put(std::move(message)); }
  void Close(absl::Status /*status*/) override { Put(std::nullopt); }

  // Nothing once the stream has ended.
  std::optional<v1::EvaluateResponse> Take() {
    std::unique_lock lock(mutex_);
    arrived_.wait(lock, [this] { return !messages_.empty(); });
    std::optional<v1::EvaluateResponse> message = std::move(messages_.front());
    messages_.pop_front();
    return message;
  }

 private:
  void Put(std::optional<v1::EvaluateResponse> message) {
    const std::lock_guard lock(mutex_);
    messages_.push_back(std::move(message));
    arrived_.notify_one();
  }

  std::mutex mutex_;
  std::condition_variable arrived_;
  std::deque<std::optional<v1::EvaluateResponse>> messages_;
};

class Crowd : public testing::Test {
 protected:
  ~Crowd() override {
    registry_.Stop();
    scheduler_.Stop();
  }

  std::string Create(const char* problem) {
    v1::CreateJobRequest request;
    request.set_problem_text(problem);
    return registry_.Create(kTenant, request).value().job().id();
  }

  std::shared_ptr<Job> Find(const std::string& id) { return registry_.Find(kTenant, id).value(); }

  bool HasSpentItsBudget(const std::string& id) {
    return Find(id)->status().end_reason() == v1::END_REASON_BUDGET;
  }

  // One stream, which breaks with the given chance after each message.
  void Stream(const std::string& id, double break_chance, core::Random& random) {
    const std::shared_ptr<Job> job = Find(id);
    Dispatcher& dispatcher = *job->dispatcher().value();
    const auto mailbox = std::make_shared<Mailbox>();
    v1::EvaluateRequest first;
    first.mutable_join()->set_capacity(3);
    const Holder holder = dispatcher.Attach(mailbox, first);
    while (const std::optional<v1::EvaluateResponse> message = mailbox->Take()) {
      Dispatcher::Results results;
      for (const auto& candidate : message->candidates()) *results.Add() = ResultFor(candidate);
      if (!results.empty() && random.Chance(break_chance)) break;
      if (!results.empty()) dispatcher.Receive(holder, results);
    }
    dispatcher.Detach(holder);
  }

  void LeaseAndReport(const std::string& id) {
    const std::shared_ptr<Job> job = Find(id);
    Dispatcher& dispatcher = *job->dispatcher().value();
    job->AwaitTurn();
    v1::LeaseCandidatesRequest request;
    v1::LeaseCandidatesResponse leased;
    if (!dispatcher.Lease(request, leased).ok()) return;
    Dispatcher::Results results;
    for (const auto& candidate : leased.candidates()) *results.Add() = ResultFor(candidate);
    dispatcher.Report(results).IgnoreError();
  }

  void ReadEverything(const std::string& id) {
    FrontFeed::Cursor cursor;
    EXPECT_TRUE(Find(id)->feed().Next(cursor).ok());
    EXPECT_TRUE(ListJobs(registry_, kTenant, {}).ok());
    EXPECT_LE(History(id).size(), kBudget);
  }

  void CreateResumeAndDeleteAnother() {
    v1::ResumeJobRequest resume;
    resume.set_job_id(Create(kFormulas));
    resume.set_max_evaluations(1'000'000);
    Find(resume.job_id())->AwaitTurn();
    EXPECT_TRUE(Find(resume.job_id())->Cancel().ok());
    EXPECT_TRUE(registry_.Resume(kTenant, resume).ok());
    Find(resume.job_id())->AwaitRestored();
    EXPECT_TRUE(registry_.Delete(kTenant, resume.job_id()).ok());
  }

  std::vector<std::string> History(const std::string& id) {
    v1::ListEvaluationsRequest request;
    request.set_job_id(id);
    request.set_page_size(2 * kBudget);
    const v1::ListEvaluationsResponse page = ListEvaluations(registry_, kTenant, request).value();
    std::vector<std::string> rows;
    for (const v1::Evaluation& row : page.evaluations()) rows.push_back(row.SerializeAsString());
    return rows;
  }

 private:
  const std::unique_ptr<Store> store_ = OpenSqliteStore("").value();
  Scheduler scheduler_{3};
  Committer committer_{*store_};
  const JobContext context_{{}, *store_, committer_, scheduler_};
  Registry registry_{context_};
};

TEST_F(Crowd, LeavesTheHistoryThatOneSteadyWorkerDoes) {
  core::Random steady(0);
  const std::string alone = Create(kBlackBox);
  Stream(alone, 0, steady);

  const std::string crowded = Create(kBlackBox);
  {
    std::vector<std::jthread> threads;
    const auto repeat = [&](auto act) {
      threads.emplace_back([&, act]() mutable {
        while (!HasSpentItsBudget(crowded)) act();
      });
    };
    for (const uint64_t seed : {1, 2, 3}) {
      repeat([&, random = core::Random(seed)]() mutable { Stream(crowded, 0.1, random); });
    }
    repeat([&] { LeaseAndReport(crowded); });
    repeat([&] { ReadEverything(crowded); });
    repeat([&] { CreateResumeAndDeleteAnother(); });
  }

  ASSERT_EQ(History(alone).size(), kBudget);
  EXPECT_EQ(History(crowded), History(alone));
}

}  // namespace
}  // namespace physarum::server
