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
  const std::string blob = EncodeBlock({{.number = 1, .cell = {3, 4}, .outputs = {1.5}}});
  std::vector<core::Evaluation> evaluations;
  ASSERT_TRUE(DecodeBlock(blob, evaluations).ok());
  for (size_t i = 0; i < blob.size(); ++i) {
    std::string damaged = blob;
    damaged[i] ^= 1;
    EXPECT_TRUE(absl::IsDataLoss(DecodeBlock(damaged, evaluations)));
  }
}

std::vector<uint64_t> StoredNumbers(Store& store, Store::Order order, int64_t start = 0) {
  const auto page = store.ReadEvaluations("j", order, start, 100).value();
  std::vector<uint64_t> numbers;
  numbers.reserve(page.items.size());
  for (const core::Evaluation& evaluation : page.items) numbers.push_back(evaluation.number);
  return numbers;
}

TEST(SqliteStore, ReadsResultsInEitherOrderAndWritesAllOrNothing) {
  const auto store = OpenSqliteStore("").value();
  Change create{.job_id = "j", .problem = v1::Problem(), .status = v1::Job()};
  for (const uint64_t number : {4, 5, 1, 2, 3, 7}) create.evaluations.push_back({number, {0}});
  ASSERT_TRUE(store->Commit({create}).ok());

  const Change append{.job_id = "j", .evaluations = {{6, {0}}}};
  EXPECT_FALSE(store->Commit({append, create}).ok());

  using testing::ElementsAre;
  EXPECT_THAT(StoredNumbers(*store, Store::Order::kCommitted), ElementsAre(4, 5, 1, 2, 3, 7));
  EXPECT_THAT(StoredNumbers(*store, Store::Order::kNumbered, 2), ElementsAre(3, 4, 5, 7));

  ASSERT_TRUE(store->Commit({{.job_id = "j", .erase = true}, append}).ok());
  EXPECT_THAT(StoredNumbers(*store, Store::Order::kCommitted), ElementsAre());
}

}  // namespace
}  // namespace physarum::server
