// Many threads on one registry, with no gRPC between them: so ThreadSanitizer sees every access.
#include <gmock/gmock.h>

#include <condition_variable>
#include <deque>
#include <set>
#include <thread>

#include "core/random.h"
#include "server/jobs/listing.h"
#include "server/store/sqlite/data_directory.h"
#include "tests/server/local_server.h"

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
    v1::LeaseCandidatesResponse leased;
    if (!job->Lease({}, "caller", leased).ok()) return;
    Dispatcher::Results results;
    for (const auto& candidate : leased.candidates()) *results.Add() = ResultFor(candidate);
    job->Report(results, "caller").IgnoreError();
  }

  // Tells a design of its own or corrects one, withdraws a result, and changes the window.
  void Meddle(const std::string& id, core::Random& random) {
    const std::shared_ptr<Job> job = Find(id);
    v1::TellResultsRequest tell;
    tell.set_correct(true);
    tell.set_sheet(fmt::format("x,y,f,g\n{},{},{},500", random.Below(100), random.Below(100),
                               random.Below(200)));
    v1::TellResultsResponse told;
    job->Tell(tell, "person", told).IgnoreError();
    v1::WithdrawResultsRequest withdraw;
    withdraw.add_numbers(1 + random.Below(50));
    job->Withdraw(withdraw, "person").IgnoreError();
    v1::UpdateJobRequest update;
    update.set_parallelism(static_cast<int>(4 + random.Below(16)));
    EXPECT_TRUE(job->Update(update).ok());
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
    EXPECT_TRUE(Find(resume.job_id())->Cancel().ok());
    EXPECT_TRUE(registry_.Resume(kTenant, resume).ok());
    EXPECT_TRUE(Find(resume.job_id())->AwaitRecord().ok());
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
  LocalServer server_{*store_};
  Registry& registry_ = server_.registry;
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

TEST_F(Crowd, KeepsTheFrontOfItsHistoryWhileAPersonMeddles) {
  const std::string id = Create(kBlackBox);
  {
    std::vector<std::jthread> threads;
    for (const uint64_t seed : {1, 2}) {
      threads.emplace_back([&, random = core::Random(seed)]() mutable {
        while (!HasSpentItsBudget(id)) Stream(id, 0.1, random);
      });
    }
    core::Random random(3);
    for (int i = 0; i < 25; ++i) Meddle(id, random);
  }

  std::vector<v1::Evaluation> standing;
  std::set<std::pair<int64_t, int64_t>> cells;
  for (const std::string& bytes : History(id)) {
    v1::Evaluation row;
    ASSERT_TRUE(row.ParseFromString(bytes));
    if (row.withdrawn()) continue;
    EXPECT_TRUE(cells.emplace(row.variables(0).integer(), row.variables(1).integer()).second);
    standing.push_back(std::move(row));
  }
  std::set<uint64_t> expected;
  for (const v1::Evaluation& row : standing) {
    const auto beats = [&](const v1::Evaluation& other) {
      return other.objectives(0) <= row.objectives(0) && other.objectives(1) <= row.objectives(1) &&
             !std::ranges::equal(other.objectives(), row.objectives());
    };
    if (std::ranges::none_of(standing, beats)) expected.insert(row.number());
  }
  std::set<uint64_t> front;
  for (const Solution& solution : Find(id)->feed().Solutions()) {
    front.insert(solution->evaluation.number);
  }
  EXPECT_EQ(front, expected);
  const v1::Progress progress = Find(id)->status().progress();
  EXPECT_EQ(progress.evaluations() + progress.imported(), standing.size());
}

}  // namespace
}  // namespace physarum::server
