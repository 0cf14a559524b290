#include "client/cli/dashboard/live_study.h"

#include <nlohmann/json.hpp>
#include <random>
#include <utility>

#include "absl/time/clock.h"
#include "client/cli/study/views.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

constexpr absl::Duration kFreshFor = absl::Milliseconds(50);
// A long history comes in parts, so that the page has something to show meanwhile.
constexpr absl::Duration kLongestRead = absl::Milliseconds(250);
constexpr absl::Duration kLagOfEstimates = absl::Seconds(2);  // Behind a noisy job's results.
constexpr int kRestsPerAnalysis = 50;

}  // namespace

LiveStudy::LiveStudy(Client client, std::string job_id)
    : client_(std::move(client)),
      edition_(std::to_string(std::random_device()())),
      job_id_(std::move(job_id)) {}

absl::StatusOr<std::string> LiveStudy::ChangesSince(const Cursor& cursor) {
  const std::lock_guard lock(study_mutex_);
  RETURN_IF_ERROR(CatchUp());
  const Study& study = builder_->study();
  nlohmann::json answer = {{"edition", edition_},
                           {"version", std::to_string(version_)},
                           {"isCaughtUp", is_caught_up_},
                           {"status", StatusView(study.job)}};
  if (cursor.edition != edition_) {
    answer["table"] = TableView(study, 0);
  } else if (cursor.version != std::to_string(version_)) {
    answer["table"] = TableView(study, std::min(cursor.history_size, study.history_size));
  }
  return SpellJson(answer);
}

absl::StatusOr<std::string> LiveStudy::Analyse(View view) {
  const std::lock_guard turn(analyses_mutex_);
  Analysis& analysis = analyses_[view];
  std::unique_lock lock(study_mutex_);
  RETURN_IF_ERROR(CatchUp());
  const v1::Job& job = builder_->study().job;
  const std::string version = fmt::format("{} {}", version_, job.exact());
  const absl::Time start = absl::Now();
  const bool may_lag = job.state() == v1::JOB_STATE_RUNNING && start < analysis.keep_until;
  if (analysis.version == version || may_lag) return analysis.json;
  const Study study = builder_->study();  // A copy, so that new results need not wait.
  const int rests = is_caught_up_ ? kRestsPerAnalysis : 0;
  lock.unlock();
  analysis = {version, SpellJson(view(study))};
  analysis.keep_until = absl::Now() + rests * (absl::Now() - start);
  return analysis.json;
}

absl::Status LiveStudy::CatchUp() {
  if (absl::Now() < fresh_until_) return absl::OkStatus();
  ASSIGN_OR_RETURN(const v1::GetJobResponse found, client_.Get(job_id_));
  job_id_ = found.job().id();
  if (!builder_) builder_.emplace(found.job(), kValuesInAStudy);
  // The columns hold the thresholds.
  if (found.job().columns().SerializeAsString() !=
      builder_->study().job.columns().SerializeAsString()) {
    ++version_;
  }
  // A noisy job's estimates are made afresh as it ends.
  if (found.job().state() != builder_->study().job.state()) is_front_stale_ = true;
  builder_->SetStatus(found.job());
  RETURN_IF_ERROR(ReadResults());
  if (is_front_stale_ || absl::Now() > estimates_settle_at_) {
    const bool may_change = is_front_stale_ && found.job().search().noisy();
    estimates_settle_at_ = may_change ? absl::Now() + kLagOfEstimates : absl::InfiniteFuture();
    if (builder_->CanFindFront()) {
      builder_->FindFront();
    } else {
      ASSIGN_OR_RETURN(const Front front, client_.GetFront(job_id_));
      builder_->SetFront(front.solutions);
    }
    is_front_stale_ = false;
    ++version_;
  }
  if (is_caught_up_) fresh_until_ = absl::Now() + kFreshFor;
  return absl::OkStatus();
}

absl::Status LiveStudy::ReadResults() {
  const absl::Time deadline = absl::Now() + kLongestRead;
  const auto fetch = [client = client_, job_id = job_id_](const std::string& token) {
    return client.Follow(job_id, token);
  };
  bool is_from_earlier = next_page_.valid();  // Then more may have come in since.
  do {
    ASSIGN_OR_RETURN(const auto page, next_page_.valid() ? next_page_.get() : fetch(page_token_));
    page_token_ = page.next_page_token();
    is_caught_up_ = !std::exchange(is_from_earlier, false) && page.caught_up();
    if (!is_caught_up_) next_page_ = std::async(std::launch::async, fetch, page_token_);
    for (const v1::Evaluation& evaluation : page.evaluations()) builder_->Add(evaluation);
    is_front_stale_ |= !page.evaluations().empty();
  } while (!is_caught_up_ && absl::Now() < deadline);
  return absl::OkStatus();
}

}  // namespace physarum::cli
