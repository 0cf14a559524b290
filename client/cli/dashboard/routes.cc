#include "client/cli/dashboard/routes.h"

#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "client/cli/study/views.h"
#include "client/web/pages.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr absl::Duration kForgetAStudyAfter = absl::Minutes(2);
constexpr absl::Duration kWatchedFor = absl::Seconds(2);

int HttpStatusOf(const absl::Status& status) {
  if (absl::IsNotFound(status)) return 404;
  if (absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status)) return 400;
  return absl::IsUnavailable(status) ? 503 : 502;
}

// The page sends the API's own messages, in JSON.
template <typename Message>
absl::StatusOr<Message> MessageIn(const HttpRequest& request) {
  ASSIGN_OR_RETURN(const std::string body, request.read_body());
  Message message;
  const auto status = google::protobuf::util::JsonStringToMessage(body, &message);
  if (status.ok()) return message;
  return Invalid("cannot read the request: {}", Abridge(std::string(status.message()), 300));
}

absl::StatusOr<std::string> AsJson(const absl::StatusOr<v1::Job>& job) {
  if (!job.ok()) return job.status();
  return SpellJson(StatusView(*job));
}

}  // namespace

HttpResponse Routes::Answer(const HttpRequest& request) {
  if (request.path == "/") return {200, web::kDashboardPage, "text/html"};
  const absl::StatusOr<std::string> answer =
      request.method == "POST" ? Act(request) : Read(request);
  if (answer.ok()) return {200, *answer, "application/json"};
  return {HttpStatusOf(answer.status()), MessageOf(answer.status())};
}

bool Routes::IsWatched() {
  const std::lock_guard lock(mutex_);
  return std::ranges::any_of(followed_, [](const auto& entry) {
    return absl::Now() - entry.second.last_use < kWatchedFor;
  });
}

std::optional<v1::Job> Routes::TakeResumed(const std::string& job_id) {
  const std::lock_guard lock(mutex_);
  const auto entry = resumed_.extract(job_id);
  if (entry.empty()) return std::nullopt;
  return std::move(entry.mapped());
}

absl::StatusOr<std::string> Routes::Read(const HttpRequest& request) {
  if (request.path == "/api/jobs") {
    ASSIGN_OR_RETURN(const std::vector<v1::Job> jobs, client_.Jobs());
    nlohmann::json list = nlohmann::json::array();
    for (const v1::Job& job : jobs) list.push_back(StatusView(job));
    return SpellJson(list);
  }
  if (request.path == "/api/changes") {
    LiveStudy::Cursor cursor{request.Parameter("edition"), request.Parameter("version")};
    if (!absl::SimpleAtoi(request.Parameter("historySize"), &cursor.history_size)) cursor = {};
    return StudyOf(request.Parameter("job"))->ChangesSince(cursor);
  }
  static const std::map<std::string, LiveStudy::View> kViews = {
      {"/api/progress", ProgressView},
      {"/api/explanation",
       [](const Study& study) { return ExplanationView(study, ExplainStudy(study)); }},
      {"/api/failures", FailuresView},
      {"/api/workers", WorkersView}};
  const auto view = kViews.find(request.path);
  if (view == kViews.end()) return absl::NotFoundError("there is no such page");
  return StudyOf(request.Parameter("job"))->Analyse(view->second);
}

absl::StatusOr<std::string> Routes::Act(const HttpRequest& request) {
  if (request.path == "/api/cancel") {
    ASSIGN_OR_RETURN(const auto cancel, MessageIn<v1::CancelJobRequest>(request));
    return AsJson(client_.Cancel(cancel.job_id()));
  }
  if (request.path == "/api/resume") {
    ASSIGN_OR_RETURN(const auto resume, MessageIn<v1::ResumeJobRequest>(request));
    ASSIGN_OR_RETURN(const v1::Job job, client_.Resume(resume));
    const std::lock_guard lock(mutex_);
    resumed_[job.id()] = job;
    return AsJson(job);
  }
  if (request.path == "/api/update") {
    ASSIGN_OR_RETURN(const auto update, MessageIn<v1::UpdateJobRequest>(request));
    return AsJson(client_.Update(update));
  }
  if (request.path != "/api/queue") return absl::NotFoundError("there is no such action");
  ASSIGN_OR_RETURN(const auto designs, MessageIn<v1::QueueDesignsRequest>(request));
  ASSIGN_OR_RETURN(const v1::QueueDesignsResponse queued, client_.Queue(designs));
  return SpellJson({{"queued", queued.candidate_ids_size()}, {"notes", queued.notes()}});
}

std::shared_ptr<LiveStudy> Routes::StudyOf(const std::string& job_id) {
  const std::lock_guard lock(mutex_);
  const absl::Time now = absl::Now();
  Followed& followed = followed_[job_id];
  followed.last_use = now;
  if (!followed.study) followed.study = std::make_shared<LiveStudy>(client_, job_id);
  std::erase_if(followed_,
                [&](auto& one) { return now - one.second.last_use > kForgetAStudyAfter; });
  return followed.study;
}

}  // namespace physarum::cli
