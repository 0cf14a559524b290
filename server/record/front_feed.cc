#include "server/record/front_feed.h"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "common/status.h"
#include "server/problem/convert.h"
#include "server/record/story.h"

namespace physarum::server {
namespace {

constexpr int kRemovalsInAChunk = 4096;

// By the objectives in turn, each the way its goal says, and then by number.
void SortBestFirst(const core::Problem& problem, std::vector<Solution>& front) {
  const std::vector<core::ObjectiveSpec>& objectives = problem.spec().objectives;
  std::ranges::sort(front, [&](const Solution& one, const Solution& other) {
    const core::Evaluation& a = one->evaluation;
    const core::Evaluation& b = other->evaluation;
    for (size_t i = 0; i < objectives.size(); ++i) {
      if (a.outputs[i] == b.outputs[i]) continue;
      return (a.outputs[i] < b.outputs[i]) == (objectives[i].goal == core::Goal::kMinimize);
    }
    return a.number < b.number;
  });
}

}  // namespace

// The solutions of one message.
class FrontFeed::Chunk {
 public:
  // The first message has the columns, which can take as much room as a solution.
  Chunk(size_t row_bytes, const Cursor& cursor)
      : row_bytes_(row_bytes),
        has_details_(cursor.include_details),
        bytes_(cursor.kind == v1::UPDATE_KIND_UNSPECIFIED ? row_bytes : 0) {}

  // Returns false if it is full.
  bool Add(const Solution& solution) {
    const size_t bytes =
        row_bytes_ + (has_details_ && solution->details ? solution->details->ByteSizeLong() : 0);
    if (bytes_ > 0 && bytes_ + bytes > kChunkBytes) return false;
    bytes_ += bytes;
    solutions.push_back(solution);
    return true;
  }

  std::vector<Solution> solutions;

 private:
  const size_t row_bytes_;
  const bool has_details_;
  size_t bytes_;
};

FrontFeed::FrontFeed(v1::Job status, std::shared_ptr<const core::Problem> problem)
    : job_id_(status.id()), problem_(std::move(problem)), status_(std::move(status)) {}

void FrontFeed::Publish(const FrontChange& change) {
  const std::lock_guard lock(mutex_);
  if (change.is_whole) KeepOnly(change.entered);
  for (const uint64_t number : change.left) Remove(number);
  for (const Solution& solution : change.entered) {
    if (by_number_.try_emplace(solution->evaluation.number, solution, last_stamp_ + 1).second) {
      by_stamp_[++last_stamp_] = solution;
    }
  }
  if (change.tally) tally_ = change.tally;
  has_front_ = true;
  OnChanged();
}

void FrontFeed::Remove(uint64_t number) {
  const uint64_t stamp = by_number_.extract(number).mapped().stamp;
  by_stamp_.erase(stamp);
  departures_.push_back({number, stamp});
}

void FrontFeed::KeepOnly(const std::vector<Solution>& front) {
  const std::unordered_set<Solution> kept(front.begin(), front.end());
  for (auto next = by_number_.begin(); next != by_number_.end();) {
    const auto member = next++;
    if (!kept.contains(member->second.solution)) Remove(member->first);
  }
}

void FrontFeed::SetStatus(v1::Job status) {
  const std::lock_guard lock(mutex_);
  status_ = std::move(status);
  OnChanged();
}

void FrontFeed::OnChanged() {
  SetCounts(status_);
  final_.reset();
  ++version_;
}

void FrontFeed::SetCounts(v1::Job& status) const {
  v1::Progress& progress = *status.mutable_progress();
  if (has_front_) progress.set_front_size(std::ssize(by_number_));
  if (!tally_) return;
  progress.set_evaluations(tally_->evaluations);
  progress.set_infeasible(tally_->infeasible);
  if (status.black_box()) {
    progress.set_failed(tally_->failed);
    progress.set_imported_failed(tally_->imported_failed);
  } else {
    progress.set_undefined(tally_->failed);
  }
  progress.set_imported(tally_->imported);
  progress.set_withdrawn(tally_->withdrawn);
}

void FrontFeed::CopyCounts(v1::Job& status) const {
  const std::lock_guard lock(mutex_);
  SetCounts(status);
}

void FrontFeed::SetLeastViolating(std::vector<Solution> cells) {
  const std::lock_guard lock(mutex_);
  least_violating_ = std::move(cells);
}

void FrontFeed::Fail(absl::Status error) {
  const std::lock_guard lock(mutex_);
  error_ = std::move(error);
}

v1::Job FrontFeed::status() const {
  const std::lock_guard lock(mutex_);
  return status_;
}

uint64_t FrontFeed::front_version() const {
  const std::lock_guard lock(mutex_);
  return last_stamp_ + departures_.size();
}

absl::StatusOr<std::optional<v1::WatchJobResponse>> FrontFeed::Next(Cursor& cursor) const {
  v1::WatchJobResponse message;
  Chunk added(problem_->row_bytes(), cursor);
  const bool is_first = cursor.kind == v1::UPDATE_KIND_UNSPECIFIED;
  {
    const std::lock_guard lock(mutex_);
    RETURN_IF_ERROR(error_);
    if (!has_front_) return std::nullopt;
    if (cursor.final || status_.state() == v1::JOB_STATE_ENDED) {
      NextFinal(cursor, message, added);
    } else if (cursor.version != version_) {
      NextChange(cursor, message, added);
    } else {
      return std::nullopt;
    }
  }
  if (is_first) *message.mutable_job()->mutable_columns() = ColumnsOf(*problem_, message.job());
  const RowWriter write{*problem_, job_id_, cursor.include_details};
  for (const Solution& solution : added.solutions) *message.add_added() = write(*solution);
  return message;
}

void FrontFeed::NextChange(Cursor& cursor, v1::WatchJobResponse& message, Chunk& added) const {
  if (cursor.kind == v1::UPDATE_KIND_UNSPECIFIED) {
    cursor.kind = v1::UPDATE_KIND_SNAPSHOT;
    cursor.departures = departures_.size();
    message.set_clear(true);
  }
  *message.mutable_job() = status_;
  message.set_kind(cursor.kind);
  message.set_more(true);
  // Departures go first, so that a stamp at or below the cursor's is of a solution that was sent.
  for (; cursor.departures < departures_.size(); ++cursor.departures) {
    if (message.removed_size() == kRemovalsInAChunk) return;
    const Departure& departure = departures_[cursor.departures];
    if (departure.stamp <= cursor.stamp)
      message.add_removed(static_cast<int64_t>(departure.number));
  }
  for (auto next = by_stamp_.upper_bound(cursor.stamp); next != by_stamp_.end(); ++next) {
    if (!added.Add(next->second)) return;
    cursor.stamp = next->first;
  }
  message.set_more(false);
  cursor.kind = v1::UPDATE_KIND_CHANGE;
  cursor.version = version_;
}

void FrontFeed::NextFinal(Cursor& cursor, v1::WatchJobResponse& message, Chunk& added) const {
  if (!cursor.final && !final_) {
    Final final{status_};
    for (const auto& [number, member] : by_number_) final.front.push_back(member.solution);
    SortBestFirst(*problem_, final.front);
    final_ = std::make_shared<const Final>(std::move(final));
  }
  if (!cursor.final) cursor.final = final_;
  const std::vector<Solution>& front = cursor.final->front;
  while (cursor.final_solutions < front.size() && added.Add(front[cursor.final_solutions])) {
    ++cursor.final_solutions;
  }
  cursor.done = cursor.final_solutions == front.size();
  *message.mutable_job() = cursor.final->status;
  message.set_clear(std::exchange(cursor.kind, v1::UPDATE_KIND_FINAL) != v1::UPDATE_KIND_FINAL);
  message.set_kind(cursor.kind);
  message.set_more(!cursor.done);
}

std::vector<Solution> FrontFeed::Solutions(uint64_t after, size_t limit) const {
  const std::lock_guard lock(mutex_);
  std::vector<Solution> solutions;
  for (auto next = by_number_.upper_bound(after); next != by_number_.end(); ++next) {
    if (solutions.size() == limit) break;
    solutions.push_back(next->second.solution);
  }
  return solutions;
}

std::vector<Solution> FrontFeed::LeastViolating() const {
  const std::lock_guard lock(mutex_);
  if (status_.state() != v1::JOB_STATE_ENDED || !by_number_.empty()) return {};
  return least_violating_;
}

}  // namespace physarum::server
