#pragma once

#include <memory>
#include <optional>

#include "server/store/database.h"
#include "server/store/postgres/connection.h"

namespace physarum::server {

// The store's tables in PostgreSQL's schema `physarum`.
//
// The leader is whoever holds an advisory lock, and it writes only on the connection that holds it.
// So it cannot write once it is replaced, and its successor reads all that it ever committed.
class PostgresDatabase final : public Database {
 public:
  // Changes nothing. Refuses a database that could never be led: one that is too old, does not
  // sync, lacks our rights, or holds a newer format or something else.
  static absl::StatusOr<std::unique_ptr<PostgresDatabase>> Connect(const PostgresAddress& address);

  // Returns false if another leads. Otherwise the database is ours until the connection ends, and
  // is brought up to date. After an error, let it go.
  absl::StatusOr<bool> TryToLead();

  // Ends the leader's connection, if the database has been waiting that long to hear from it.
  absl::Status DeposeIfSilentFor(absl::Duration time);

  Dialect dialect() const override { return Dialect::kPostgres; }
  absl::Status Script(const std::string& sql) override;
  absl::Status Transaction(bool needs_sync, const std::function<absl::Status()>& work) override;
  absl::StatusOr<int64_t> ReadFormat() override;
  absl::Status WriteFormat(int64_t format) override;
  void ReleaseRoom() override {}  // Autovacuum does it.
  bool WasHeldWithin(absl::Duration time) const override;

 private:
  explicit PostgresDatabase(std::unique_ptr<PostgresConnection> connection)
      : connection_(std::move(connection)) {}

  absl::Status Execute(std::string_view sql, Parameters parameters, const RowReader& read) override;
  absl::Status CheckFitness();

  const std::unique_ptr<PostgresConnection> connection_;
  std::optional<int64_t> term_;  // Counts the leaders that the store has had.
  bool is_in_transaction_ = false;
};

}  // namespace physarum::server
