#include "client/cli/dashboard/dashboard.h"

#include <fcntl.h>
#include <sys/wait.h>

#include <cstdlib>

#include "absl/time/clock.h"
#include "common/process.h"
#include "common/status.h"

namespace physarum::cli {

absl::StatusOr<std::unique_ptr<Dashboard>> Dashboard::Start(Client client, Gate gate) {
  std::unique_ptr<Dashboard> dashboard(new Dashboard(std::move(client), std::move(gate)));
  const auto answer = [self = dashboard.get()](const HttpRequest& request) {
    const std::optional<HttpResponse> refusal = self->gate_.Refuse(request);
    return refusal ? *refusal : self->routes_.Answer(request);
  };
  ASSIGN_OR_RETURN(dashboard->server_,
                   HttpServer::Start(dashboard->gate_.host(), dashboard->gate_.port(), answer));
  return dashboard;
}

std::string Dashboard::UrlOf(const std::string& job_id) const {
  return gate_.UrlAt(server_->port()) + (job_id.empty() ? "" : "&job=" + job_id);
}

void Dashboard::LetPagesCatchUp() {
  if (routes_.IsWatched()) absl::SleepFor(absl::Seconds(2));
}

void OpenInABrowser(const std::string& url) {
  const auto is_set = [](const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr && *value != 0;
  };
  if (!is_set("BROWSER") && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY")) return;
  const FileDescriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  pid_t shell = 0;
  if (Spawn({"sh", "-c", R"(${BROWSER:-xdg-open} "$0" &)", url},
            {nothing.get(), nothing.get(), nothing.get()}, shell) == 0) {
    waitpid(shell, nullptr, 0);
  }
}

}  // namespace physarum::cli
