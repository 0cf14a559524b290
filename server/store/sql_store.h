#pragma once

#include <memory>

#include "server/store/database.h"
#include "server/store/store.h"

namespace physarum::server {

// The store on either kind of database, which must be up to date and have no other writer.
std::unique_ptr<Store> MakeSqlStore(std::unique_ptr<Database> database);

}  // namespace physarum::server
