#pragma once

#include <memory>
#include <optional>
#include <string>

#include "client/cli/dashboard/gate.h"
#include "client/cli/dashboard/http_server.h"
#include "client/cli/dashboard/routes.h"
#include "physarum/client.h"

namespace physarum::cli {

// Serves the live pages for as long as it exists.
class Dashboard {
 public:
  static absl::StatusOr<std::unique_ptr<Dashboard>> Start(Client client, Gate gate);

  // That of the job's own page, or with no job, of the list.
  std::string UrlOf(const std::string& job_id) const;

  // Gives any open page a moment to fetch the last results, which it then goes on showing.
  void LetPagesCatchUp();

  // The job, if a page has resumed it since the last call.
  std::optional<v1::Job> TakeResumed(const std::string& job_id) {
    return routes_.TakeResumed(job_id);
  }

 private:
  Dashboard(Client client, Gate gate) : gate_(std::move(gate)), routes_(std::move(client)) {}

  const Gate gate_;
  Routes routes_;
  std::unique_ptr<HttpServer> server_;
};

// In the user's own browser, if there is one. It does not wait, and the browser outlives us.
void OpenInABrowser(const std::string& url);

}  // namespace physarum::cli
