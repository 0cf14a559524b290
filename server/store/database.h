#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "absl/status/statusor.h"

struct sqlite3;
struct sqlite3_stmt;

namespace physarum::server {

// The wrapper around SQLite. Not thread-safe.
class Database {
 public:
  struct Blob {
    std::string_view bytes;
  };
  using Parameter = std::variant<int64_t, std::string_view, Blob>;

  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}
    int64_t Integer(int column) const;
    std::string_view Bytes(int column) const;  // Valid until the next row.

   private:
    sqlite3_stmt* statement_;
  };
  // Returns whether it wants another row.
  using RowReader = std::function<absl::StatusOr<bool>(const Row&)>;

  enum class Access {
    kWrite,
    kInspect,  // Leaves the file, and its log if it has one, as they are.
  };

  // An empty path gives a temporary database.
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::string& path, Access access);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  // Any number of statements.
  absl::Status Script(const std::string& sql);

  // One statement, which is kept prepared.
  absl::Status Query(std::string_view sql, std::initializer_list<Parameter> parameters,
                     const RowReader& read = nullptr);

  // The first column of the first row. NOT_FOUND if there is no row.
  absl::StatusOr<int64_t> QueryInteger(std::string_view sql,
                                       std::initializer_list<Parameter> parameters = {});

  // Since it was opened. It may wrap around.
  int rows_changed() const;

  // Rolls back unless both `work` and the commit succeed.
  absl::Status Transaction(const std::function<absl::Status()>& work);

 private:
  Database() = default;
  absl::Status Check(int code) const;

  sqlite3* handle_ = nullptr;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
};

}  // namespace physarum::server
