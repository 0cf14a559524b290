#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/time/time.h"

namespace physarum::server {

// The bounded pool that all jobs share. Tasks must be short. Thread-safe.
class Scheduler {
 public:
  using Task = std::function<void()>;

  explicit Scheduler(size_t threads);
  ~Scheduler() { Stop(); }

  // First come, first served.
  void Post(Task task);

  // Once due, it goes ahead of posted tasks.
  void After(absl::Duration delay, Task task);

  // Calls work(lane, item) for each item below `count`, on this thread and any that are idle.
  // Calls that overlap have different lanes, all below thread_count().
  void ParallelFor(size_t count, const std::function<void(size_t lane, size_t item)>& work);

  size_t thread_count() const { return thread_count_; }

  // Waits for the tasks that have started. No others ever run.
  void Stop();

 private:
  using Clock = std::chrono::steady_clock;

  Task NextTask();  // Null once stopped.

  const size_t thread_count_;
  std::vector<std::jthread> threads_;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable changed_;
  std::deque<Task> posted_;
  std::multimap<Clock::time_point, Task> timers_;
  bool stopped_ = false;
};

}  // namespace physarum::server
