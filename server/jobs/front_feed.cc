#include "server/jobs/front_feed.h"

#include <algorithm>
#include <utility>

#include "common/status.h"
#include "server/jobs/context.h"
#include "server/problem/convert.h"

namespace physarum::server {
namespace {

constexpr int kRemovalsInAChunk = 4096;

// By the objectives in turn, each the way its goal says, and then by number.
void SortBestFirst(const core::Problem& problem, std::vector<Solution>& front) {
  const std::vector<core::ObjectiveSpec>& objectives = problem.spec().objectives;
  std::ranges::sort(front, [&](const Solution& a, const Solution& b) {
    for (size_t i = 0; i < objectives.size(); ++i) {
      if (a->outputs[i] == b->outputs[i]) continue;
      return (a->outputs[i] < b->outputs[i]) == (objectives[i].goal == core::Goal::kMinimize);
    }
    return a->number < b->number;
  });
}

}  // namespace

FrontFeed::FrontFeed(v1::Job status, std::shared_ptr<const core::Problem> problem)
    : problem_(std::move(problem)),
      solutions_in_a_chunk_(std::max<size_t>(kChunkBytes / problem_->row_bytes(), 1)),
      status_(std::move(status)) {}

void FrontFeed::Publish(const FrontChange& change, v1::Job status) {
  const std::lock_guard lock(mutex_);
  for (const uint64_t number : change.left) {
    const uint64_t stamp = by_number_.extract(number).mapped().stamp;
    by_stamp_.erase(stamp);
    departures_.push_back({number, stamp});
  }
  for (const Solution& solution : change.entered) {
    by_number_[solution->number] = {solution, ++last_stamp_};
    by_stamp_[last_stamp_] = solution;
  }
  status_ = std::move(status);
  has_front_ = true;
  ++version_;
}

void FrontFeed::End(std::vector<core::Evaluation> outcome, v1::Job status) {
  std::vector<Solution> front;
  std::vector<Solution> least_violating;
  std::map<uint64_t, Member> by_number;
  for (core::Evaluation& evaluation : outcome) {
    const auto solution = std::make_shared<const core::Evaluation>(std::move(evaluation));
    const bool is_feasible = solution->status == core::EvaluationStatus::kOk;
    (is_feasible ? front : least_violating).push_back(solution);
    if (is_feasible) by_number[solution->number] = {solution};
  }
  SortBestFirst(*problem_, front);
  const std::lock_guard lock(mutex_);
  final_front_ = std::move(front);
  least_violating_ = std::move(least_violating);
  by_number_ = std::move(by_number);
  by_stamp_.clear();
  departures_ = std::vector<Departure>();
  status_ = std::move(status);
  has_front_ = true;
}

void FrontFeed::Fail(absl::Status error) {
  const std::lock_guard lock(mutex_);
  error_ = std::move(error);
}

v1::Job FrontFeed::status() const {
  const std::lock_guard lock(mutex_);
  return status_;
}

absl::StatusOr<std::optional<v1::WatchJobResponse>> FrontFeed::Next(Cursor& cursor) const {
  v1::WatchJobResponse message;
  std::vector<Solution> added;
  const bool is_first = cursor.kind == v1::UPDATE_KIND_UNSPECIFIED;
  {
    const std::lock_guard lock(mutex_);
    RETURN_IF_ERROR(error_);
    const bool has_ended = status_.state() == v1::JOB_STATE_ENDED;
    if (!has_front_ || (!has_ended && cursor.version == version_)) return std::nullopt;
    added = has_ended ? NextFinal(cursor, message) : NextChange(cursor, message);
    *message.mutable_job() = status_;
  }
  if (is_first) *message.mutable_job()->mutable_columns() = ToColumns(*problem_);
  for (const Solution& solution : added) *message.add_added() = ToMessage(*problem_, *solution);
  return message;
}

size_t FrontFeed::RoomAfter(const Cursor& cursor) const {
  // The first message has the columns, which can take as much room as a solution.
  const bool is_first = cursor.kind == v1::UPDATE_KIND_UNSPECIFIED;
  return solutions_in_a_chunk_ - (is_first ? 1 : 0);
}

std::vector<Solution> FrontFeed::NextChange(Cursor& cursor, v1::WatchJobResponse& message) const {
  const size_t room = RoomAfter(cursor);
  if (cursor.kind == v1::UPDATE_KIND_UNSPECIFIED) {
    cursor.kind = v1::UPDATE_KIND_SNAPSHOT;
    cursor.departures = departures_.size();
    message.set_clear(true);
  }
  message.set_kind(cursor.kind);
  message.set_more(true);
  // Departures go first, so that a stamp at or below the cursor's is of a solution that was sent.
  for (; cursor.departures < departures_.size(); ++cursor.departures) {
    if (message.removed_size() == kRemovalsInAChunk) return {};
    const Departure& departure = departures_[cursor.departures];
    if (departure.stamp <= cursor.stamp)
      message.add_removed(static_cast<int64_t>(departure.number));
  }
  std::vector<Solution> added;
  for (auto next = by_stamp_.upper_bound(cursor.stamp); next != by_stamp_.end(); ++next) {
    if (added.size() == room) return added;
    added.push_back(next->second);
    cursor.stamp = next->first;
  }
  message.set_more(false);
  cursor.kind = v1::UPDATE_KIND_CHANGE;
  cursor.version = version_;
  return added;
}

std::vector<Solution> FrontFeed::NextFinal(Cursor& cursor, v1::WatchJobResponse& message) const {
  const auto first = final_front_.begin() + cursor.final_solutions;
  const size_t count = std::min(RoomAfter(cursor), final_front_.size() - cursor.final_solutions);
  message.set_clear(std::exchange(cursor.kind, v1::UPDATE_KIND_FINAL) != v1::UPDATE_KIND_FINAL);
  message.set_kind(cursor.kind);
  cursor.final_solutions += count;
  cursor.done = cursor.final_solutions == final_front_.size();
  message.set_more(!cursor.done);
  return {first, first + count};
}

absl::StatusOr<std::vector<Solution>> FrontFeed::Solutions(uint64_t after, size_t limit) const {
  const std::lock_guard lock(mutex_);
  if (!has_front_) return absl::UnavailableError("the job is still being restored");
  std::vector<Solution> solutions;
  for (auto next = by_number_.upper_bound(after); next != by_number_.end(); ++next) {
    if (solutions.size() == limit) break;
    solutions.push_back(next->second.solution);
  }
  return solutions;
}

std::vector<Solution> FrontFeed::LeastViolating() const {
  const std::lock_guard lock(mutex_);
  return least_violating_;
}

}  // namespace physarum::server
