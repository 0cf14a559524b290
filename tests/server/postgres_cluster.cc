#include "tests/server/postgres_cluster.h"

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include "common/process.h"
#include "common/status.h"
#include "server/store/postgres/connection.h"

namespace physarum::server {
namespace {

// Short, and within reach of PostgreSQL's user. Memory is much the quicker.
std::string ParentDirectory() {
  std::error_code error;
  const bool has_room = std::filesystem::space("/dev/shm", error).available > 1U << 30U;
  return has_room && !error ? "/dev/shm" : "/tmp";
}

class Cluster {
 public:
  Cluster() {
    if (mkdtemp(directory_.data()) == nullptr) throw std::runtime_error("no directory");
    process_ = Process::Start({PHYSARUM_RUN_POSTGRES, directory_}, FileDescriptor(dup(2))).value();
    if (char ready = 0; read(process_->output.get(), &ready, 1) != 1) {
      throw std::runtime_error("PostgreSQL did not start");
    }
  }

  ~Cluster() {
    process_->AskToExit(60);
    std::filesystem::remove_all(directory_);
  }

  PostgresAddress NewDatabase() {
    const std::string name = fmt::format("test_{}", ++databases_);
    const auto connection = PostgresConnection::Open(AddressOf("postgres")).value();
    absl::Status status = connection->Send("CREATE DATABASE " + name);
    if (status.ok()) status = connection->Finish();
    if (!status.ok()) throw std::runtime_error(MessageOf(status));
    return AddressOf(name);
  }

 private:
  PostgresAddress AddressOf(const std::string& name) const {
    return PostgresAddress::Parse(
               fmt::format("postgresql://admin@/{}?host={}&port=5432", name, directory_))
        .value();
  }

  std::string directory_ = ParentDirectory() + "/physarum-postgres-XXXXXX";
  std::unique_ptr<Process> process_;
  int databases_ = 0;
};

}  // namespace

PostgresAddress NewPostgresDatabase() {
  static Cluster cluster;
  return cluster.NewDatabase();
}

}  // namespace physarum::server
