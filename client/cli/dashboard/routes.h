#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "absl/time/time.h"
#include "client/cli/dashboard/http_server.h"
#include "client/cli/dashboard/live_study.h"
#include "physarum/client.h"

namespace physarum::cli {

// Answers the page's requests from the server's public API. Thread-safe.
class Routes {
 public:
  explicit Routes(Client client) : client_(std::move(client)) {}

  HttpResponse Answer(const HttpRequest& request);

  // Whether a page has been following a job in the last moments.
  bool IsWatched();

  // The job, if a page has resumed it since the last call.
  std::optional<v1::Job> TakeResumed(const std::string& job_id);

 private:
  struct Followed {
    std::shared_ptr<LiveStudy> study;
    absl::Time last_use;
  };

  absl::StatusOr<std::string> Read(const HttpRequest& request);
  absl::StatusOr<std::string> Act(const HttpRequest& request);
  std::shared_ptr<LiveStudy> StudyOf(const std::string& job_id);

  const Client client_;
  std::mutex mutex_;
  std::map<std::string, Followed> followed_;
  std::map<std::string, v1::Job> resumed_;
};

}  // namespace physarum::cli
