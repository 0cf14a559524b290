#include "server/store/postgres/address.h"

#include <libpq-fe.h>

#include <memory>

#include "common/status.h"

namespace physarum::server {

bool LooksLikeADatabase(const std::string& place) {
  return place.find("://") != std::string::npos || place.starts_with("postgresql:") ||
         place.starts_with("postgres:") || place.find("password=") != std::string::npos;
}

absl::Status PostgresAddress::Blame(const absl::Status& error) const {
  return Error(error.code(), "{}: {}", name_, MessageOf(error));
}

absl::StatusOr<PostgresAddress> PostgresAddress::Parse(const std::string& url) {
  constexpr char kForm[] = "postgresql://USER:PASSWORD@HOST:PORT/NAME?OPTION=VALUE";
  if (!url.starts_with("postgresql://") && !url.starts_with("postgres://")) {
    return Invalid("a database's address must have the form {}", kForm);
  }
  // libpq would take the rest of such a password for the host or the name, which its errors show.
  const size_t end_of_user = url.find_first_of("@/", url.find("//") + 2);
  if (end_of_user != std::string::npos && url.find('@', end_of_user + 1) != std::string::npos) {
    return Invalid("in a database's address, write @ as %40, and / in a password as %2F");
  }
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
      PQconninfoParse(url.c_str(), nullptr), PQconninfoFree);
  if (!options) {
    return Invalid(
        "the database's address has an unknown option or a stray %, or is not of the form {}",
        kForm);
  }
  std::string name = "PostgreSQL";
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    const std::string_view key = option->keyword;
    if (option->val == nullptr) continue;
    // With its @ left out, a password is read as the port.
    if (key == "port" &&
        std::string_view(option->val).find_first_not_of("0123456789,") != std::string_view::npos) {
      return Invalid("the database's port is no number; its address has the form {}", kForm);
    }
    if (key == "dbname" || key == "host") {
      name += fmt::format(" {} {}", key == "host" ? "at" : "database", option->val);
    }
  }
  return PostgresAddress(url, std::move(name));
}

}  // namespace physarum::server
