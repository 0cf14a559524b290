// The power fails while a store of format 1 migrates, and while its running job takes results.
// $POWER_CUTS says how often.
#include <gmock/gmock.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <map>

#include "core/random.h"
#include "server/store/sqlite/data_directory.h"
#include "tests/server/local_server.h"
#include "tests/server/power_cut_vfs.h"

namespace physarum::server {
namespace {

namespace fs = std::filesystem;

constexpr char kOwner[] = "default";
constexpr int kCutsOfOneStore = 5;

class PowerCuts : public testing::Test {
 protected:
  struct Toll {
    int cuts = 0;
    int in_migration = 0;
    int harmed_writes = 0;
    int acknowledged = 0;
    int lost = 0;
    int unopenable = 0;
  };

  ~PowerCuts() override { fs::remove_all(directory_); }

  Toll Suffer(int cuts) {
    while (toll_.cuts < cuts) {
      fs::remove_all(directory_);
      fs::create_directories(directory_);
      fs::copy(PHYSARUM_FIXTURES "/store-1/physarum.db", directory_);
      held_.clear();
      acknowledged_.clear();
      for (int i = 0; i < kCutsOfOneStore; ++i) {
        const bool is_early = i < 2;
        disk.CutAfter(1 + random_.Below(is_early ? 40 : 600));
        Live();
        ++toll_.cuts;
        toll_.harmed_writes += disk.Reboot();
        Audit();
      }
    }
    return toll_;
  }

  PowerCutVfs disk{7};

 private:
  void Live() {
    const auto store = OpenSqliteStore(directory_);
    if (!store.ok()) {
      ++(disk.is_cut() ? toll_.in_migration : toll_.unopenable);
      return;
    }
    LocalServer server(**store);
    if (!server.registry.Recover().ok()) return;
    const auto running = (*store)->ReadRunningJobs();
    if (!running.ok() || running->empty()) return;
    const std::shared_ptr<Job> job = server.registry.Find(kOwner, (*running)[0].id()).value();
    job_id_ = job->id();
    v1::UpdateJobRequest roomy;
    roomy.set_max_evaluations(1000);
    roomy.set_parallelism(12);
    if (!job->Update(roomy).ok()) return;
    v1::LeaseCandidatesRequest fixtures_own;
    fixtures_own.set_reissue(true);
    fixtures_own.set_lease_seconds(0.001);
    v1::LeaseCandidatesResponse reissued;
    if (!job->Lease(fixtures_own, "", reissued).ok()) return;
    for (const v1::Candidate& candidate : reissued.candidates()) held_.push_back(candidate.id());
    while (!disk.is_cut() && AskAndTell(*job)) {
    }
  }

  // Candidates are held across cuts, so each must still be known after one.
  bool AskAndTell(Job& job) {
    v1::LeaseCandidatesRequest request;
    request.set_max_candidates(static_cast<int>(1 + random_.Below(3)));
    v1::LeaseCandidatesResponse leased;
    if (!job.Lease(request, "", leased).ok()) return false;
    for (const v1::Candidate& candidate : leased.candidates()) held_.push_back(candidate.id());
    if (held_.empty()) return false;
    Dispatcher::Results results;
    v1::Result& result = *results.Add();
    result.set_candidate_id(held_.front());
    const auto value = static_cast<double>(random_.Below(1'000'000));
    result.mutable_outputs()->insert({{"f", value}, {"g", value}});
    const auto receipts = job.Report(results, "");
    if (!receipts.ok()) return false;
    if ((*receipts)[0].disposition() == v1::DISPOSITION_REFUSED) ++toll_.lost;
    if ((*receipts)[0].disposition() == v1::DISPOSITION_RECORDED) {
      acknowledged_[held_.front()] = value;
      ++toll_.acknowledged;
    }
    held_.erase(held_.begin());
    return true;
  }

  // On a copy, so that the next life meets the store as the cut left it.
  void Audit() {
    const fs::path copy = directory_.string() + "-copy";
    fs::copy(directory_, copy);
    {
      const auto store = OpenSqliteStore(copy);
      if (!store.ok() || (*store)->CountJobs(kOwner).value_or(0) != 3) ++toll_.unopenable;
      std::map<std::string, double> missing = acknowledged_;
      for (Page<Fact> page; store.ok() && !missing.empty();) {
        page = (*store)->ReadHistory(job_id_, page.next, SIZE_MAX).value_or(Page<Fact>());
        if (page.items.empty()) break;
        for (const Fact& result : page.items) {
          const auto told = missing.find(FormatCandidateId(job_id_, KeyOf(result)));
          if (told != missing.end() && told->second == result.evaluation.outputs[0]) {
            missing.erase(told);
          }
        }
      }
      toll_.lost += static_cast<int>(missing.size());
    }
    fs::remove_all(copy);
  }

  const fs::path directory_ = fs::temp_directory_path() / fmt::format("power-cuts-{}", getpid());
  core::Random random_{11};
  Toll toll_;
  std::string job_id_;
  std::vector<std::string> held_;
  std::map<std::string, double> acknowledged_;
};

TEST_F(PowerCuts, LoseNoAcknowledgedResultAndNoCandidate) {
  const char* wanted = std::getenv("POWER_CUTS");
  const Toll toll = Suffer(wanted != nullptr ? std::stoi(wanted) : 50);
  fmt::print("{} cuts ({} while opening or migrating), {} writes dropped or torn, {} results\n",
             toll.cuts, toll.in_migration, toll.harmed_writes, toll.acknowledged);
  EXPECT_EQ(toll.lost, 0);
  EXPECT_EQ(toll.unopenable, 0);
  EXPECT_GT(toll.in_migration, 0);
  EXPECT_GT(toll.acknowledged, toll.cuts);
}

TEST_F(PowerCuts, WouldLoseSomeIfSyncsDidNothing) {
  disk.IgnoreSyncs();
  const Toll toll = Suffer(15);
  EXPECT_GT(toll.lost + toll.unopenable, 0);
}

}  // namespace
}  // namespace physarum::server
