#pragma once

#include <cstdint>
#include <future>
#include <map>
#include <mutex>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>

#include "absl/time/time.h"
#include "client/cli/study/study_builder.h"
#include "physarum/client.h"

namespace physarum::cli {

// One job's study, brought up to date when a page asks. All pages share it, so that five cost the
// server what one does. Thread-safe.
class LiveStudy {
 public:
  // What a page already has, as the last answer gave it.
  struct Cursor {
    std::string edition;
    std::string version;
    size_t history_size = 0;
  };

  using View = nlohmann::json (*)(const Study&);

  LiveStudy(Client client, std::string job_id);

  // The job's status, and whatever of the table the page lacks, in JSON.
  absl::StatusOr<std::string> ChangesSince(const Cursor& cursor);

  // In JSON. While the job runs it may lag, so that a costly one takes little of the machine.
  absl::StatusOr<std::string> Analyse(View view);

 private:
  struct Analysis {
    std::string version;
    std::string json;
    absl::Time keep_until = absl::InfinitePast();
  };

  absl::Status CatchUp();
  absl::Status ReadResults();

  const Client client_;
  const std::string edition_;  // Rows' places hold only within one.

  std::mutex study_mutex_;
  std::string job_id_;  // At first, perhaps only its name.
  std::optional<StudyBuilder> builder_;
  std::string page_token_;
  // The server reads it while the one before is taken in and sent on.
  std::future<absl::StatusOr<v1::ListEvaluationsResponse>> next_page_;
  bool is_caught_up_ = false;
  bool is_front_stale_ = true;
  absl::Time estimates_settle_at_ = absl::InfiniteFuture();
  int64_t version_ = 0;
  absl::Time fresh_until_ = absl::InfinitePast();

  std::mutex analyses_mutex_;  // Taken first.
  std::map<View, Analysis> analyses_;
};

}  // namespace physarum::cli
