#include "server/store/committer.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "absl/time/clock.h"

namespace physarum::server {
namespace {

constexpr absl::Duration kLongestUnsynced = absl::Milliseconds(100);

}  // namespace

Committer::Committer(Store& store, Observer observer)
    : store_(store),
      observer_(std::move(observer)),
      thread_([this](const std::stop_token& stop) { Serve(stop); }) {}

void Committer::Submit(Change change, Callback done, bool will_help) {
  const std::lock_guard lock(mutex_);
  changes_.push_back(std::move(change));
  callbacks_.push_back(std::move(done));
  if (!will_help) submitted_.notify_one();
}

std::future<std::pair<absl::Status, Change>> Committer::Submit(Change change) {
  auto promise = std::make_shared<std::promise<std::pair<absl::Status, Change>>>();
  auto future = promise->get_future();
  Submit(std::move(change), [promise](const absl::Status& status, Change&& returned) {
    promise->set_value({status, std::move(returned)});
  });
  return future;
}

void Committer::Help() {
  std::unique_lock lock(mutex_);
  if (!can_commit()) return;
  CommitAll(lock);
  if (can_commit()) submitted_.notify_one();
}

void Committer::Serve(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (!stop.stop_requested() || !changes_.empty()) {
    // Helpers do not say when they leave a sync due, so this looks often enough by itself.
    submitted_.wait_for(lock, stop, absl::ToChronoNanoseconds(kLongestUnsynced / 2),
                        [this] { return can_commit(); });
    if (absl::Now() >= sync_due_ && !is_committing_) {
      changes_.emplace_back();
      callbacks_.emplace_back([](const absl::Status&, Change&&) {});
    }
    if (can_commit()) CommitAll(lock);
  }
}

void Committer::CommitAll(std::unique_lock<std::mutex>& lock) {
  std::vector<Change> changes = std::exchange(changes_, {});
  const std::vector<Callback> callbacks = std::exchange(callbacks_, {});
  const absl::Time start = absl::Now();
  sync_due_ = std::ranges::any_of(changes, &Change::needs_sync)
                  ? absl::InfiniteFuture()
                  : std::min(sync_due_, start + kLongestUnsynced / 2);
  is_committing_ = true;
  lock.unlock();
  const absl::Status status = store_.Commit(changes);
  if (observer_) observer_(status, changes, absl::Now() - start);
  for (size_t i = 0; i < changes.size(); ++i) callbacks[i](status, std::move(changes[i]));
  changes.clear();
  lock.lock();
  is_committing_ = false;
}

}  // namespace physarum::server
