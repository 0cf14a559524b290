#include <gmock/gmock.h>

#include <set>

#include "core/random.h"
#include "server/jobs/front_feed.h"
#include "server/jobs/registry.h"
#include "server/store/sqlite_store.h"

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
    change.entered = {std::make_shared<core::Evaluation>(
        core::Evaluation{.number = number, .cell = core::Cell(101), .outputs = {0}})};
    feed.Publish(change, {});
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

TEST(Runner, ResultsOfAnotherEngineBecomeAWarmStartAndItsLeasesStayOpen) {
  const Plan plan = WideBlackBox();
  const auto cell_at = [](int64_t x) {
    core::Cell cell(101);
    cell[0] = x;
    return cell;
  };
  v1::Job job;
  job.set_id("j");
  *job.mutable_search() = plan.message.search();
  job.mutable_search()->set_max_evaluations(10);
  Change stored{.job_id = "j", .problem = plan.message, .status = job};
  for (const int x : {1, 2, 3, 4, 5, 6}) {
    stored.evaluations.push_back({.number = static_cast<uint64_t>(x),
                                  .cell = cell_at(x),
                                  .outputs = {9.0 - x},
                                  .imported = x <= 2});
  }
  stored.first_cells = {cell_at(3), cell_at(88)};
  stored.leases = {{KeyOf(cell_at(77)), cell_at(77), absl::UnixEpoch()}};
  const auto store = OpenSqliteStore("").value();
  ASSERT_TRUE(store->Commit({stored}).ok());

  Scheduler scheduler(1);
  Committer committer(*store);
  Runner runner(job, *plan.problem, {{}, *store, committer, scheduler}, /*was_running=*/true);
  ASSERT_EQ(runner.Work(absl::InfiniteFuture()).value(), core::Run::State::kWaiting);

  EXPECT_EQ(runner.run().counts().evaluations, 4);
  EXPECT_EQ(runner.run().counts().imported, 2);
  const FrontChange front = runner.TakeFrontChange();
  ASSERT_EQ(front.entered.size(), 1);
  EXPECT_EQ(front.entered[0]->cell, cell_at(6));
  const std::vector<core::Evaluation> open = runner.TakeCandidates();
  ASSERT_THAT(open, testing::SizeIs(testing::AllOf(testing::Ge(2), testing::Le(6))));
  EXPECT_EQ(open[0].cell, cell_at(77));
  EXPECT_EQ(open[0].number, 7);
  EXPECT_EQ(open[1].cell, cell_at(88));
}

}  // namespace
}  // namespace physarum::server
