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
// sync serves many callers. Changes are written in the order they were submitted. Thread-safe.
class Committer {
 public:
  // Runs on the committer's thread, and gets the change back. It must not wait for a commit.
  using Callback = std::function<void(const absl::Status&, Change&&)>;

  // Told of each transaction, on the committer's thread, before any callback is.
  using Observer =
      std::function<void(const absl::Status&, absl::Span<const Change>, absl::Duration)>;

  // `store` must outlive the committer, which writes all that it was given before it goes.
  explicit Committer(Store& store, Observer observer = nullptr);

  void Submit(Change change, Callback done);
  std::future<std::pair<absl::Status, Change>> Submit(Change change);

 private:
  void Serve(const std::stop_token& stop);

  Store& store_;
  const Observer observer_;
  std::mutex mutex_;
  std::condition_variable_any submitted_;
  std::vector<Change> changes_;      // Guarded by mutex_.
  std::vector<Callback> callbacks_;  // Guarded by mutex_.
  std::jthread thread_;
};

}  // namespace physarum::server
