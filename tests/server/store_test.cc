#include <gmock/gmock.h>

#include <array>
#include <limits>

#include "server/store/codec.h"
#include "server/store/copy.h"
#include "server/store/postgres/database.h"
#include "server/store/schema.h"
#include "server/store/sql_store.h"
#include "server/store/sqlite/data_directory.h"
#include "tests/server/postgres_cluster.h"

namespace physarum::server {
namespace {

using Dialect = Database::Dialect;
using testing::ElementsAre;

std::unique_ptr<PostgresDatabase> Lead(const PostgresAddress& address) {
  auto database = PostgresDatabase::Connect(address).value();
  while (!database->TryToLead().value()) continue;
  return database;
}

std::unique_ptr<Database> OpenEmpty(Dialect dialect) {
  if (dialect == Dialect::kSqlite) return OpenDataDirectory("").value();
  return Lead(NewPostgresDatabase());
}

Change NewJob(const std::string& id, const std::string& tenant = "", int64_t end_seconds = 0) {
  Change change{.job_id = id, .problem = v1::Problem(), .status = v1::Job()};
  change.problem->set_name("of " + id);
  change.status->set_id(id);
  change.status->set_tenant(tenant);
  if (end_seconds != 0) change.status->mutable_end_time()->set_seconds(end_seconds);
  return change;
}

std::vector<std::string> IdsOf(const std::vector<v1::Job>& jobs) {
  std::vector<std::string> ids;
  ids.reserve(jobs.size());
  for (const v1::Job& job : jobs) ids.push_back(job.id());
  return ids;
}

class EitherStore : public testing::TestWithParam<Dialect> {
 protected:
  std::unique_ptr<Database> owned_database = OpenEmpty(GetParam());
  Database& database = *owned_database;
  const std::unique_ptr<Store> store = MakeSqlStore(std::move(owned_database));
};

INSTANTIATE_TEST_SUITE_P(On, EitherStore, testing::Values(Dialect::kSqlite, Dialect::kPostgres),
                         [](const auto& each) {
                           return each.param == Dialect::kSqlite ? "Sqlite" : "Postgres";
                         });

TEST_P(EitherStore, MigratesAllAtOnceAndKeepsItsRows) {
  const Migrations released = AllMigrations(GetParam());
  const size_t now = released.size();
  std::vector<std::string_view> scripts(released.begin(), released.end());
  scripts.insert(scripts.end(),
                 {"CREATE TABLE t (a bigint); INSERT INTO t VALUES (7)",
                  "ALTER TABLE t ADD b bigint DEFAULT 1", "UPDATE t SET a = 0; not SQL"});
  const Migrations all = scripts;
  ASSERT_TRUE(Migrate(database, all.first(now + 1)).ok());

  EXPECT_FALSE(Migrate(database, all).ok());
  EXPECT_EQ(database.ReadFormat().value(), now + 1);

  ASSERT_TRUE(Migrate(database, all.first(now + 2)).ok());
  EXPECT_EQ(database.QueryInteger("SELECT a + b FROM t").value(), 8);
  EXPECT_TRUE(CheckFormat(database, all.first(now + 2)).ok());
  EXPECT_TRUE(absl::IsFailedPrecondition(CheckFormat(database, all.first(now + 1))));
}

TEST(Codec, NoticesAnyFlippedByte) {
  const std::string blob = EncodeBlock({{.evaluation = {1, {3, 4}, {}, {1.5}}}});
  std::vector<Fact> evaluations;
  ASSERT_TRUE(DecodeBlock(blob, evaluations).ok());
  for (size_t i = 0; i < blob.size(); ++i) {
    std::string damaged = blob;
    damaged[i] ^= 1;
    EXPECT_TRUE(absl::IsDataLoss(DecodeBlock(damaged, evaluations)));
  }
}

std::vector<uint64_t> NumbersIn(const absl::StatusOr<Page<Fact>>& page) {
  std::vector<uint64_t> numbers;
  for (const Fact& fact : page.value().items) numbers.push_back(fact.evaluation.number);
  return numbers;
}

TEST_P(EitherStore, ReadsARecordInEitherOrderAndWritesAllOrNothing) {
  Change create = NewJob("j");
  for (const uint64_t number : {4, 5, 1, 2, 3, 7}) {
    create.facts.push_back({.evaluation = {number, {0}}});
  }
  create.facts.push_back({Fact::Kind::kProposal, {6, {0}}});
  for (const int64_t entry : {8, 9}) create.facts.push_back({Fact::Kind::kAmendment, {4, {entry}}});
  ASSERT_TRUE(store->Commit({create}).ok());

  const Change append{.job_id = "j", .facts = {{.evaluation = {6, {0}}}}};
  EXPECT_FALSE(store->Commit({append, create}).ok());

  EXPECT_THAT(NumbersIn(store->ReadRecord("j", 0)), ElementsAre(4, 5, 1, 2, 3, 7, 6, 4, 4));
  EXPECT_THAT(NumbersIn(store->ReadHistory("j", 2, 100)), ElementsAre(3, 4, 5, 7));
  EXPECT_THAT(store->ReadHistory("j", 3, 1)->items[0].evaluation.cell, ElementsAre(9));

  ASSERT_TRUE(store->Commit({{.job_id = "j", .erase = true}, append}).ok());
  EXPECT_THAT(NumbersIn(store->ReadRecord("j", 0)), ElementsAre());
}

TEST_P(EitherStore, ForgetsAJobWhoseCreationFailed) {
  EXPECT_FALSE(store->Commit({NewJob("a"), NewJob("a")}).ok());
  ASSERT_TRUE(store->Commit({NewJob("b"), {.job_id = "a", .facts = {{.evaluation = {1}}}}}).ok());
  EXPECT_TRUE(absl::IsNotFound(store->ReadJob("a").status()));
  EXPECT_THAT(NumbersIn(store->ReadRecord("b", 0)), ElementsAre());
}

TEST_P(EitherStore, FindsJobsByTenantRequestAndAge) {
  const std::string odd_request("a\0'?$1", 6);
  Change requested = NewJob("c", "ann", 2000);
  requested.status->set_request_id(odd_request);
  ASSERT_TRUE(
      store->Commit({NewJob("a", "ann"), NewJob("b", "bob", 1000), requested, NewJob("d", "ann")})
          .ok());

  const Page<v1::Job> newest = store->ReadJobs("ann", 0, 2).value();
  EXPECT_THAT(IdsOf(newest.items), ElementsAre("d", "c"));
  EXPECT_THAT(IdsOf(store->ReadJobs("ann", newest.next, 2)->items), ElementsAre("a"));
  EXPECT_EQ(store->CountJobs("ann").value(), 3);
  EXPECT_THAT(IdsOf(store->ReadRunningJobs().value()), ElementsAre("a", "d"));
  EXPECT_THAT(IdsOf(store->ReadJobsEndedBefore(absl::FromUnixSeconds(1500)).value()),
              ElementsAre("b"));
  EXPECT_EQ(store->ReadJobByRequest("ann", odd_request)->id(), "c");
  EXPECT_TRUE(absl::IsNotFound(store->ReadJobByRequest("bob", odd_request).status()));
  EXPECT_TRUE(absl::IsNotFound(store->ReadJobByRequest("ann", "").status()));
  EXPECT_EQ(store->ReadProblem("b")->name(), "of b");
}

TEST_P(EitherStore, ReadsALongRecordInBoundedPagesAndCopiesAllToTheOtherKind) {
  constexpr uint64_t kLargestKey = std::numeric_limits<int64_t>::max();
  Change create = NewJob("j");
  create.first_cells = {{1}, {2}};
  create.outcome = {{.evaluation = {9, {9}}}};
  create.leases = {{kLargestKey, {}, absl::UnixEpoch()}, {kLargestKey + 1}, {5}};
  std::vector<uint64_t> numbers;
  for (uint64_t number = 2; number < 1400; number += 2) {  // With gaps, so that each is a block.
    create.facts.push_back(
        {.evaluation = {number, core::Cell(number % 100 == 0 ? 20'000 : 1, -1)}});
    numbers.push_back(number);
  }
  const Change later{.job_id = "j",
                     .outcome = {{{.evaluation = {8, {8}}}}},
                     .leases = {{.key = kLargestKey, .worker = "renewed"}},
                     .released_leases = {5},
                     .needs_sync = false};
  ASSERT_TRUE(store->Commit({NewJob("gone"), create, {.job_id = "gone", .erase = true}}).ok());
  ASSERT_TRUE(store->Commit({later}).ok());

  auto other = OpenEmpty(GetParam() == Dialect::kSqlite ? Dialect::kPostgres : Dialect::kSqlite);
  EXPECT_EQ(CopyStore(database, *other).value().running_jobs, 1);
  EXPECT_TRUE(absl::IsInvalidArgument(CopyStore(database, *other).status()));
  const std::unique_ptr<Store> copy = MakeSqlStore(std::move(other));

  for (Store* each : {store.get(), copy.get()}) {
    std::vector<uint64_t> read;
    for (auto page = each->ReadRecord("j", 0); !page->items.empty();
         page = each->ReadRecord("j", page->next)) {
      EXPECT_LT(page->items.size(), 200);
      for (const uint64_t number : NumbersIn(page)) read.push_back(number);
    }
    EXPECT_EQ(read, numbers);
    EXPECT_EQ(each->ReadFirstCells("j").value(), create.first_cells);
    EXPECT_EQ(each->ReadOutcome("j")->at(0).evaluation.number, 8);
    EXPECT_THAT(each->ReadLeases("j").value(),
                testing::UnorderedElementsAre(testing::Field(&StoredLease::worker, "renewed"),
                                              testing::Field(&StoredLease::key, kLargestKey + 1)));
  }
}

TEST_P(EitherStore, NoticesDamageAndCopiesNothingThen) {
  ASSERT_TRUE(store->Commit({NewJob("a"), NewJob("b")}).ok());
  ASSERT_TRUE(
      database.Script("UPDATE problems SET problem = substr(problem, 2) WHERE job = 2").ok());
  EXPECT_TRUE(absl::IsDataLoss(store->ReadProblem("b").status()));

  const std::unique_ptr<Database> other = OpenEmpty(GetParam());
  EXPECT_THAT(std::string(CopyStore(database, *other).status().message()),
              testing::HasSubstr("job b is damaged"));
  EXPECT_EQ(other->QueryInteger("SELECT count(*) FROM jobs").value(), 0);
}

TEST(Leader, IsDeposedWhenSilentAndThenWritesNothing) {
  const PostgresAddress address = NewPostgresDatabase();
  const std::unique_ptr<Store> old = MakeSqlStore(Lead(address));
  auto standby = PostgresDatabase::Connect(address).value();
  ASSERT_TRUE(standby->DeposeIfSilentFor(absl::Hours(1)).ok());
  EXPECT_FALSE(standby->TryToLead().value());
  ASSERT_TRUE(old->Commit({NewJob("before")}).ok());

  while (!standby->TryToLead().value()) {
    ASSERT_TRUE(standby->DeposeIfSilentFor(absl::Milliseconds(1)).ok());
  }
  EXPECT_TRUE(absl::IsUnavailable(old->Commit({NewJob("after")})));
  EXPECT_TRUE(absl::IsUnavailable(old->CheckHeldWithin(absl::Hours(1))));
  EXPECT_THAT(IdsOf(MakeSqlStore(std::move(standby))->ReadRunningJobs().value()),
              ElementsAre("before"));
}

TEST(Leader, IsFencedEvenIfItLosesItsLockAndKeepsItsConnection) {
  const PostgresAddress address = NewPostgresDatabase();
  auto database = Lead(address);
  ASSERT_TRUE(database->Query("SELECT pg_advisory_unlock_all()", {}).ok());
  const std::unique_ptr<Store> old = MakeSqlStore(std::move(database));
  const std::unique_ptr<Store> next = MakeSqlStore(Lead(address));

  EXPECT_THAT(std::string(old->Commit({NewJob("j")}).message()),
              testing::HasSubstr("another server has taken the lead"));
  EXPECT_EQ(next->CountJobs("").value(), 0);
}

}  // namespace
}  // namespace physarum::server
