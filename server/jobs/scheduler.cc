#include "server/jobs/scheduler.h"

#include <atomic>
#include <latch>
#include <memory>
#include <utility>

namespace physarum::server {

Scheduler::Scheduler(size_t threads) : thread_count_(threads) {
  for (size_t i = 0; i < threads; ++i) {
    threads_.emplace_back([this] {
      while (const Task task = NextTask()) task();
    });
  }
}

void Scheduler::Post(Task task) {
  const std::lock_guard lock(mutex_);
  posted_.push_back(std::move(task));
  changed_.notify_one();
}

void Scheduler::After(absl::Duration delay, Task task) {
  const std::lock_guard lock(mutex_);
  const auto timer =
      timers_.emplace(Clock::now() + absl::ToChronoNanoseconds(delay), std::move(task));
  if (timer == timers_.begin()) changed_.notify_all();
}

void Scheduler::ParallelFor(size_t count, const std::function<void(size_t, size_t)>& work) {
  struct Progress {
    explicit Progress(size_t count) : unfinished(static_cast<ptrdiff_t>(count)) {}
    std::atomic<size_t> next = 0;
    std::latch unfinished;
  };
  // A helper that starts late finds nothing left, and never touches `work`.
  const auto progress = std::make_shared<Progress>(count);
  const auto help = [progress, count, work = &work](size_t lane) {
    for (size_t item = 0; (item = progress->next++) < count; progress->unfinished.count_down()) {
      (*work)(lane, item);
    }
  };
  for (size_t lane = 1; lane < std::min(count, thread_count_); ++lane) {
    Post([help, lane] { help(lane); });
  }
  help(0);
  progress->unfinished.wait();
}

void Scheduler::Stop() {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
    changed_.notify_all();
  }
  threads_.clear();
}

Scheduler::Task Scheduler::NextTask() {
  std::unique_lock lock(mutex_);
  while (!stopped_) {
    if (!timers_.empty() && timers_.begin()->first <= Clock::now()) {
      return std::move(timers_.extract(timers_.begin()).mapped());
    }
    if (!posted_.empty()) {
      Task task = std::move(posted_.front());
      posted_.pop_front();
      return task;
    }
    if (timers_.empty()) {
      changed_.wait(lock);
    } else {
      // A copy, since another thread may take that timer meanwhile.
      changed_.wait_until(lock, Clock::time_point(timers_.begin()->first));
    }
  }
  return nullptr;
}

}  // namespace physarum::server
