#include <gmock/gmock.h>

#include <array>

#include "server/store/codec.h"
#include "server/store/schema.h"
#include "server/store/sqlite_store.h"

namespace physarum::server {
namespace {

TEST(Schema, MigratesAnOlderStoreAndKeepsItsRows) {
  const auto database = Database::Open("", Database::Access::kWrite).value();
  constexpr auto kScripts = std::to_array<std::string_view>(
      {"CREATE TABLE t (a); INSERT INTO t VALUES (7)", "ALTER TABLE t ADD b DEFAULT 1",
       "UPDATE t SET a = 0; not SQL"});
  const Migrations all = kScripts;
  ASSERT_TRUE(Migrate(*database, all.first(1)).ok());

  EXPECT_FALSE(Migrate(*database, all).ok());
  EXPECT_EQ(database->QueryInteger("PRAGMA user_version").value(), 1);

  ASSERT_TRUE(Migrate(*database, all.first(2)).ok());
  EXPECT_EQ(database->QueryInteger("SELECT a + b FROM t").value(), 8);
  EXPECT_TRUE(CheckFormat(*database, all.first(2)).ok());
  EXPECT_TRUE(absl::IsFailedPrecondition(CheckFormat(*database, all.first(1))));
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

TEST(SqliteStore, ReadsARecordInEitherOrderAndWritesAllOrNothing) {
  const auto store = OpenSqliteStore("").value();
  Change create{.job_id = "j", .problem = v1::Problem(), .status = v1::Job()};
  for (const uint64_t number : {4, 5, 1, 2, 3, 7}) {
    create.facts.push_back({.evaluation = {number, {0}}});
  }
  create.facts.push_back({Fact::Kind::kProposal, {6, {0}}});
  for (const int64_t entry : {8, 9}) create.facts.push_back({Fact::Kind::kAmendment, {4, {entry}}});
  ASSERT_TRUE(store->Commit({create}).ok());

  const Change append{.job_id = "j", .facts = {{.evaluation = {6, {0}}}}};
  EXPECT_FALSE(store->Commit({append, create}).ok());

  using testing::ElementsAre;
  EXPECT_THAT(NumbersIn(store->ReadRecord("j", 0)), ElementsAre(4, 5, 1, 2, 3, 7, 6, 4, 4));
  EXPECT_THAT(NumbersIn(store->ReadHistory("j", 2, 100)), ElementsAre(3, 4, 5, 7));
  EXPECT_THAT(store->ReadHistory("j", 3, 1)->items[0].evaluation.cell, ElementsAre(9));

  ASSERT_TRUE(store->Commit({{.job_id = "j", .erase = true}, append}).ok());
  EXPECT_THAT(NumbersIn(store->ReadRecord("j", 0)), ElementsAre());
}

}  // namespace
}  // namespace physarum::server
