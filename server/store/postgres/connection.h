#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "server/store/database.h"
#include "server/store/postgres/address.h"

struct pg_conn;
struct pg_result;

namespace physarum::server {

// The wrapper around libpq. Statements go in a pipeline, so a transaction takes one round trip.
// It never reconnects: once it is lost, every call is UNAVAILABLE. Not thread-safe, but for
// WasOpenWithin.
class PostgresConnection {
 public:
  static absl::StatusOr<std::unique_ptr<PostgresConnection>> Open(const PostgresAddress& address);
  PostgresConnection(const PostgresConnection&) = delete;
  PostgresConnection& operator=(const PostgresConnection&) = delete;
  ~PostgresConnection();

  // Queues a statement. Text goes as bytea, since a user's may hold a NUL.
  absl::Status Send(std::string_view sql, Database::Parameters parameters = {});

  // Runs what is queued, up to the first error. `read` gets the rows of the last statement.
  absl::Status Finish(const Database::RowReader& read = nullptr);

  // Ends any transaction. If that fails, so does the connection.
  void RollBack();

  bool WasOpenWithin(absl::Duration time) const;

 private:
  using Clock = std::chrono::steady_clock;
  using Result = std::unique_ptr<pg_result, void (*)(pg_result*)>;
  using Statements = std::map<std::string, std::string, std::less<>>;  // From SQL to its name.

  explicit PostgresConnection(pg_conn* handle) : handle_(handle) {}

  absl::StatusOr<Result> NextResult();
  absl::Status Check(const pg_result& result);
  absl::Status Drop(const std::string& cause);

  pg_conn* handle_;  // Null once lost.
  absl::Status loss_;
  std::string doubt_;  // A warning that a commit has not reached its replicas.
  Statements statements_;
  size_t statements_named_ = 0;
  std::vector<Statements::iterator> queued_;  // For each answer, what it prepares, or else end().
  size_t queued_bytes_ = 0;
  std::atomic<Clock::time_point> last_open_ = Clock::time_point::min();
};

}  // namespace physarum::server
