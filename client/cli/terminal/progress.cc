#include "client/cli/terminal/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/str_join.h"
#include "client/cli/output/table.h"
#include "client/cli/terminal/console.h"

namespace physarum::cli {
namespace {

// Keeps the log of a week's job to a size that can be read.
constexpr absl::Duration kLongestPlainPeriod = absl::Minutes(1);

// The rate is taken over at least this long, and over several rounds of the open cells.
constexpr double kRateSeconds = 10;
constexpr int kRateRounds = 4;

constexpr size_t kTallestLivePlot = 15;

std::string FormatRate(double per_second) {
  if (per_second >= 100) return FormatCount(std::llround(per_second)) + "/s";
  if (per_second >= 1) return fmt::format("{:.1f}/s", per_second);
  if (per_second * 60 >= 1) return fmt::format("{:.1f}/min", per_second * 60);
  return fmt::format("{:.2g}/h", per_second * 3600);
}

// By whichever limit comes first.
double SecondsLeft(const v1::Job& job, double rate) {
  const auto unspent =
      static_cast<double>(job.search().max_evaluations() - job.progress().evaluations());
  const double by_budget = rate > 0 ? unspent / rate : INFINITY;
  if (!job.search().has_max_seconds()) return by_budget;
  return std::clamp(job.search().max_seconds() - job.progress().elapsed_seconds(), 0.0, by_budget);
}

double FractionDone(const v1::Job& job) {
  const v1::SearchOptions& search = job.search();
  return std::max(
      static_cast<double>(job.progress().evaluations()) /
          static_cast<double>(search.max_evaluations()),
      search.has_max_seconds() ? job.progress().elapsed_seconds() / search.max_seconds() : 0);
}

std::string DescribeBudget(const v1::Job& job) {
  return fmt::format("{} of {} evaluations", FormatCount(job.progress().evaluations()),
                     FormatCount(job.search().max_evaluations()));
}

std::vector<std::string> DescribeProgress(const LiveFront& front, double rate, size_t local_jobs) {
  const v1::Job& job = front.job;
  const v1::Progress& progress = job.progress();
  std::vector<std::string> facts = {"front " + FormatCount(progress.front_size())};
  if (job.columns().objectives_size() == 1 && !front.solutions.empty()) {
    facts.push_back("best " + FormatOutput(front.solutions.begin()->second.objectives(0)));
  }
  if (job.columns().objectives_size() > 1 && progress.has_hypervolume()) {
    const v1::Hypervolume& volume = progress.hypervolume();
    facts.push_back((volume.estimated() ? "hypervolume ~" : "hypervolume ") +
                    FormatOutput(volume.value()));
  }
  if (rate > 0) facts.push_back(FormatRate(rate));
  facts.push_back(FormatDuration(progress.elapsed_seconds()) + " gone");
  if (const double left = SecondsLeft(job, rate); left < 1e9) {
    facts.push_back(FormatDuration(left) + " left");
  }
  if (progress.failed() > 0) facts.push_back(FormatCount(progress.failed()) + " failed");
  const auto local = static_cast<int>(local_jobs);
  const int workers = local > 0 ? local : progress.workers();
  const int idle = local > 0 ? local - job.search().parallelism() : progress.idle_for_parallelism();
  if (job.black_box()) {
    facts.push_back(workers == 0 ? "waiting for a worker" : CountOf(workers, "worker"));
    if (idle > 0) facts.push_back(fmt::format("{} idle for want of parallelism", idle));
  }
  if (!job.detail().empty()) facts.push_back(job.detail());
  return facts;
}

std::vector<std::string> DrawLiveView(const LiveFront& front,
                                      const std::vector<std::string>& facts) {
  const Screen screen = ScreenOf(STDERR_FILENO);
  std::vector<std::string> foot = Wrap(facts, "   ", screen.columns - 1);
  foot.insert(foot.begin(), DrawBar(FractionDone(front.job), DescribeBudget(front.job), screen));
  // What has scrolled off the top cannot be redrawn.
  const size_t room = std::max<size_t>(screen.rows - 1, 1);
  foot.resize(std::min(foot.size(), room));
  if (front.job.columns().objectives_size() < 2) return foot;
  Scatter scatter = EmptyScatter(front.job.columns());
  for (const auto& [number, solution] : front.solutions) AddPoint(solution, scatter);
  std::vector<std::string> lines =
      DrawScatter(scatter, screen, std::min(room - foot.size(), kTallestLivePlot));
  lines.insert(lines.end(), foot.begin(), foot.end());
  return lines;
}

}  // namespace

ProgressDisplay::~ProgressDisplay() { ShowLiveView({}); }

void ProgressDisplay::Show(const LiveFront& front) {
  if (front.job.state() != v1::JOB_STATE_RUNNING) return;
  const std::vector<std::string> facts =
      DescribeProgress(front, RecentRate(front.job), local_jobs_);
  if (CanRedraw()) {
    ShowLiveView(DrawLiveView(front, facts));
  } else if (IsPlainLineDue()) {
    Say(DescribeBudget(front.job) + ", " + absl::StrJoin(facts, ", "));
  }
}

void ProgressDisplay::Show(const std::string& line) {
  if (CanRedraw()) {
    ShowLiveView({Fit(line, ScreenOf(STDERR_FILENO).columns - 1)});
  } else if (IsPlainLineDue()) {
    Say(line);
  }
}

double ProgressDisplay::RecentRate(const v1::Job& job) {
  const Sample now{job.progress().elapsed_seconds(), job.progress().evaluations()};
  // A server that restarts may lose a little of both.
  if (!samples_.empty() &&
      (now.seconds < samples_.back().seconds || now.evaluations < samples_.back().evaluations)) {
    samples_ = {now};
  }
  if (samples_.empty()) samples_.emplace_back();
  if (now.evaluations > samples_.back().evaluations) samples_.push_back(now);
  while (samples_.size() > 2 && now.seconds - samples_[1].seconds > kRateSeconds &&
         now.evaluations - samples_[1].evaluations >= kRateRounds * job.search().parallelism()) {
    samples_.pop_front();
  }
  const double seconds = now.seconds - samples_[0].seconds;
  return seconds > 0 ? static_cast<double>(now.evaluations - samples_[0].evaluations) / seconds : 0;
}

bool ProgressDisplay::IsPlainLineDue() {
  if (absl::Now() < next_plain_line_) return false;
  plain_period_ = std::min(plain_period_ * 1.3, kLongestPlainPeriod);
  next_plain_line_ = absl::Now() + plain_period_;
  return true;
}

}  // namespace physarum::cli
