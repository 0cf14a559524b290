#include "client/cli/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "client/cli/console.h"
#include "client/cli/table.h"

namespace physarum::cli {
namespace {

// Keeps the log of a week's job to a size that can be read.
constexpr absl::Duration kLongestPlainPeriod = absl::Minutes(1);

std::string DescribeProgress(const v1::Job& job) {
  const v1::Progress& progress = job.progress();
  std::string line =
      fmt::format("{} of {} evaluations, front {}, {}", FormatCount(progress.evaluations()),
                  FormatCount(job.search().max_evaluations()), FormatCount(progress.front_size()),
                  FormatDuration(progress.elapsed_seconds()));
  if (progress.failed() > 0) line += fmt::format(", {} failed", FormatCount(progress.failed()));
  if (job.black_box()) {
    line += progress.workers() == 0 ? ", waiting for a worker"
                                    : ", " + CountOf(progress.workers(), "worker");
  }
  if (progress.idle_for_parallelism() > 0) {
    line += fmt::format(", {} idle for want of parallelism", progress.idle_for_parallelism());
  }
  return job.detail().empty() ? line : line + "; " + job.detail();
}

}  // namespace

ProgressDisplay::~ProgressDisplay() { ShowStatusLine(""); }

void ProgressDisplay::Show(const LiveFront& front) {
  if (front.job.state() == v1::JOB_STATE_RUNNING) Show(DescribeProgress(front.job));
}

void ProgressDisplay::Show(const std::string& line) {
  if (IsTerminal(STDERR_FILENO)) return ShowStatusLine(line);
  if (absl::Now() < next_plain_line_) return;
  plain_period_ = std::min(plain_period_ * 1.3, kLongestPlainPeriod);
  next_plain_line_ = absl::Now() + plain_period_;
  Say(line);
}

}  // namespace physarum::cli
