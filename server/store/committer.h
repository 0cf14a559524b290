#pragma once

#include <condition_variable>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "server/store/store.h"

namespace physarum::server {

// Group commit: whatever arrives while the disk is busy goes into the next transaction, so that one
// sync serves many callers. Changes are written in the order they were submitted, and one that
// needs no sync gets it within a tenth of a second. Thread-safe.
class Committer {
 public:
  // Gets the change back. Callbacks run one at a time, in order, and must not wait for a commit.
  using Callback = std::function<void(const absl::Status&, Change&&)>;

  // Told of each transaction, before any callback is.
  using Observer =
      std::function<void(const absl::Status&, absl::Span<const Change>, absl::Duration)>;

  // `store` must outlive the committer, which writes all that it was given before it goes.
  explicit Committer(Store& store, Observer observer = nullptr);

  // A caller that `will_help` must call Help next.
  void Submit(Change change, Callback done, bool will_help = false);
  std::future<std::pair<absl::Status, Change>> Submit(Change change);

  // For a caller that is about to wait for its change, and holds no lock that a callback takes: if
  // the disk is idle, it commits on this thread, which saves waiting for two threads to wake.
  void Help();

 private:
  void Serve(const std::stop_token& stop);
  bool can_commit() const { return !changes_.empty() && !is_committing_; }
  void CommitAll(std::unique_lock<std::mutex>& lock);

  Store& store_;
  const Observer observer_;

  std::mutex mutex_;  // Guards all below but the thread.
  std::condition_variable_any submitted_;
  std::vector<Change> changes_;
  std::vector<Callback> callbacks_;
  bool is_committing_ = false;
  absl::Time sync_due_ = absl::InfiniteFuture();

  std::jthread thread_;
};

}  // namespace physarum::server
