#include <gmock/gmock.h>

#include <cmath>
#include <set>

#include "core/random.h"
#include "server/store/sqlite/data_directory.h"
#include "tests/server/local_server.h"

namespace physarum::server {
namespace {

// Each row is 100 kB, so that updates take several chunks.
Plan WideBlackBox() {
  v1::CreateJobRequest request;
  request.set_problem_text(
      "variables: [{name: x, min: 0, max: 99}, {name: pad, count: 100, choices: [" +
      std::string(1000, 'p') + "]}]\nobjectives: [{name: f}]");
  return MakePlan(request).value();
}

TEST(FrontFeed, AWatcherAtAnyPaceEndsEachUpdateWithTheTrueFront) {
  const Plan plan = WideBlackBox();
  FrontFeed feed({}, plan.problem);
  FrontFeed::Cursor cursor;
  core::Random random(4);
  std::set<uint64_t> truth;
  std::set<uint64_t> seen;
  int whole_updates = 0;
  for (uint64_t step = 1; step < 400; ++step) {
    FrontChange change;
    while (!truth.empty() && random.Chance(0.45)) {
      change.left.push_back(
          truth.extract(std::next(truth.begin(), random.Below(truth.size()))).value());
    }
    const uint64_t number = step * 211 % 401;  // Out of order, as in an unordered job.
    truth.insert(number);
    change.entered = {std::make_shared<Fact>(
        Fact{.evaluation = {.number = number, .cell = core::Cell(101), .outputs = {0}}})};
    feed.Publish(change);
    while (random.Chance(0.4)) {
      const auto message = feed.Next(cursor).value();
      if (!message) break;
      for (const int64_t gone : message->removed()) ASSERT_EQ(seen.erase(gone), 1);
      for (const auto& added : message->added()) ASSERT_TRUE(seen.insert(added.number()).second);
      if (message->more()) continue;
      ASSERT_EQ(seen, truth);
      ++whole_updates;
    }
  }
  EXPECT_GT(whole_updates, 20);
}

TEST(CandidateId, StaysAsWorkersHoldIt) {
  // SplitMix64's first output from a seed of 0.
  EXPECT_EQ(FormatCandidateId("j1", KeyOf({0})), "j1-e220a8397b1dcdaf");
  EXPECT_EQ(ParseCandidateId("j1", "j1-e220a8397b1dcdaf"), KeyOf({0}));
  EXPECT_EQ(ParseCandidateId("j2", "j1-e220a8397b1dcdaf"), std::nullopt);
}

// A record that no engine of ours would have made: x = 1 to 6 have results, 77 was on a stream, and
// 78 is on a lease. In format 1, there is only the lease's own cell.
class AnotherEngine : public testing::TestWithParam<int> {
 protected:
  struct Server : LocalServer {
    explicit Server(Store& store) : LocalServer(store) {
      EXPECT_TRUE(registry.Recover().ok());
      job = registry.Find("", "j").value();
    }

    std::shared_ptr<Job> job;
  };

  AnotherEngine() {
    v1::CreateJobRequest request;
    request.set_problem_text("{variables: [{name: x, min: 0, max: 99}], objectives: [{name: f}]}");
    const Plan plan = MakePlan(request).value();
    v1::Job job;
    job.set_id("j");
    job.set_state(v1::JOB_STATE_RUNNING);
    job.set_black_box(true);
    *job.mutable_search() = plan.message.search();
    job.mutable_search()->set_max_evaluations(20);
    Change stored{
        .job_id = "j", .problem = plan.message, .status = job, .first_cells = {{3}, {88}}};
    for (const int64_t x : {1, 2, 3, 4, 5, 6}) {
      stored.facts.push_back({.evaluation = {.number = static_cast<uint64_t>(x),
                                             .cell = {x},
                                             .outputs = {9.0 - static_cast<double>(x)},
                                             .imported = x <= 2}});
    }
    stored.leases = {{KeyOf({78}), {78}, absl::Now() + absl::Hours(1)}};
    if (has_proposals()) {
      stored.facts.push_back({Fact::Kind::kProposal, {7, {77}, {}, {NAN}}, KeyOf({77})});
      stored.facts.push_back({Fact::Kind::kProposal, {8, {78}, {}, {NAN}}, KeyOf({78})});
    }
    EXPECT_TRUE(store->Commit({stored}).ok());
  }

  static bool has_proposals() { return GetParam() == 2; }

  static std::vector<int64_t> Ask(Job& job, int count) {
    v1::LeaseCandidatesRequest request;
    request.set_max_candidates(count);
    v1::LeaseCandidatesResponse response;
    EXPECT_TRUE(job.Lease(request, "", response).ok());
    std::vector<int64_t> cells;
    for (const auto& one : response.candidates())
      cells.push_back(one.variables().at("x").integer());
    return cells;
  }

  static v1::Disposition Tell(Job& job, int64_t x) {
    Dispatcher::Results results;
    results.Add()->set_candidate_id(FormatCandidateId("j", KeyOf({x})));
    (*results[0].mutable_outputs())["f"] = static_cast<double>(x);
    return job.Report(results, "").value()[0].disposition();
  }

  const std::unique_ptr<Store> store = OpenSqliteStore("").value();
};

TEST_P(AnotherEngine, TakesTheRecordAsItsKnowledgeAndAcceptsEveryOpenCandidateEverAfter) {
  std::vector<int64_t> open;
  {
    Server first(*store);
    open = Ask(*first.job, 8);
    open.push_back(78);
    EXPECT_THAT(open, testing::SizeIs(8));
    EXPECT_THAT(open, testing::Contains(88));
    EXPECT_THAT(open, testing::Contains(77).Times(has_proposals() ? 1 : 0));
    EXPECT_THAT(open, testing::Each(testing::Not(testing::AnyOf(1, 2, 3, 4, 5, 6))));
    EXPECT_EQ(first.job->feed().Solutions().at(0)->evaluation.cell, core::Cell{6});
  }
  for (const int64_t x : open) {
    Server later(*store);
    EXPECT_EQ(Tell(*later.job, x), v1::DISPOSITION_RECORDED) << x;
  }
  Server last(*store);
  for (std::vector<int64_t> cells; !(cells = Ask(*last.job, 8)).empty();) {
    for (const int64_t x : cells) EXPECT_EQ(Tell(*last.job, x), v1::DISPOSITION_RECORDED);
  }
  const v1::Job ended = last.job->status();
  EXPECT_EQ(ended.end_reason(), v1::END_REASON_BUDGET);
  EXPECT_EQ(ended.progress().evaluations(), 20);
  EXPECT_EQ(ended.progress().imported(), 2);
  EXPECT_EQ(ended.progress().fresh_starts(), 1);  // Later restarts replayed from there.
}

INSTANTIATE_TEST_SUITE_P(Format, AnotherEngine, testing::Values(1, 2));

}  // namespace
}  // namespace physarum::server
