#pragma once

#include <string>
#include <utility>

#include "absl/status/statusor.h"

namespace physarum::server {

// Whether it was meant as one, rightly or not. It may then hold a password, and is no directory.
bool LooksLikeADatabase(const std::string& place);

// A postgresql:// URL that libpq can read, and whose password cannot be mistaken for another part.
class PostgresAddress {
 public:
  // Its errors repeat no part of `url`.
  static absl::StatusOr<PostgresAddress> Parse(const std::string& url);

  const std::string& secret_url() const { return url_; }  // For libpq alone.

  // The same error, with the database's name before it.
  absl::Status Blame(const absl::Status& error) const;

 private:
  PostgresAddress(std::string url, std::string name)
      : url_(std::move(url)), name_(std::move(name)) {}

  std::string url_;
  std::string name_;
};

}  // namespace physarum::server
