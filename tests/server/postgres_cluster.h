#pragma once

#include "server/store/postgres/address.h"

namespace physarum::server {

// An empty database, in a PostgreSQL that starts on first use and stops with this process.
PostgresAddress NewPostgresDatabase();

}  // namespace physarum::server
