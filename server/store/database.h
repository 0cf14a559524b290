#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <variant>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace physarum::server {

// What the store needs of SQLite or PostgreSQL. Queries are in the SQL that both take, with ? for
// each parameter. Not thread-safe, but for WasHeldWithin.
class Database {
 public:
  enum class Dialect { kSqlite, kPostgres };

  struct Blob {
    std::string_view bytes;
  };
  using Parameter = std::variant<int64_t, std::string_view, Blob>;
  using Parameters = std::initializer_list<Parameter>;

  // Null reads as 0, or as no bytes.
  class Row {
   public:
    virtual ~Row() = default;
    virtual int64_t Integer(int column) const = 0;
    virtual std::string_view Bytes(int column) const = 0;  // Valid until the next row.
  };
  // Returns whether it wants another row.
  using RowReader = std::function<absl::StatusOr<bool>(const Row&)>;

  Database() = default;
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  virtual ~Database() = default;

  virtual Dialect dialect() const = 0;

  // Any number of statements.
  virtual absl::Status Script(const std::string& sql) = 0;

  // One statement, which is kept prepared. Within a transaction, one that has no reader may be put
  // off, and its error then comes from a later call.
  absl::Status Query(std::string_view sql, Parameters parameters, const RowReader& read = nullptr) {
    return Execute(sql, parameters, read);
  }

  // The first column of the first row. NOT_FOUND if there is no row.
  absl::StatusOr<int64_t> QueryInteger(std::string_view sql, Parameters parameters = {}) {
    absl::StatusOr<int64_t> integer = absl::NotFoundError("no row");
    const absl::Status status = Query(sql, parameters, [&](const Row& row) {
      integer = row.Integer(0);
      return false;
    });
    return status.ok() ? integer : status;
  }

  // Rolls back unless both `work` and the commit succeed, and writes even if `work` does not. After
  // UNAVAILABLE it may or may not have been committed, and every later call fails likewise.
  virtual absl::Status Transaction(bool needs_sync, const std::function<absl::Status()>& work) = 0;

  // 0 if the database is empty. Fails if it holds something other than a store.
  virtual absl::StatusOr<int64_t> ReadFormat() = 0;
  virtual absl::Status WriteFormat(int64_t format) = 0;

  // Gives the room of deleted rows back to the disk, as far as it can.
  virtual void ReleaseRoom() = 0;

  // Whether it was surely ours alone at some time that recent.
  virtual bool WasHeldWithin(absl::Duration time) const = 0;

 private:
  virtual absl::Status Execute(std::string_view sql, Parameters parameters,
                               const RowReader& read) = 0;
};

}  // namespace physarum::server
