#include "server/store/committer.h"

#include <memory>
#include <utility>

#include "absl/time/clock.h"

namespace physarum::server {

Committer::Committer(Store& store, Observer observer)
    : store_(store),
      observer_(std::move(observer)),
      thread_([this](const std::stop_token& stop) { Serve(stop); }) {}

void Committer::Submit(Change change, Callback done) {
  const std::lock_guard lock(mutex_);
  changes_.push_back(std::move(change));
  callbacks_.push_back(std::move(done));
  submitted_.notify_one();
}

std::future<std::pair<absl::Status, Change>> Committer::Submit(Change change) {
  auto promise = std::make_shared<std::promise<std::pair<absl::Status, Change>>>();
  auto future = promise->get_future();
  Submit(std::move(change), [promise](const absl::Status& status, Change&& returned) {
    promise->set_value({status, std::move(returned)});
  });
  return future;
}

void Committer::Serve(const std::stop_token& stop) {
  while (true) {
    std::vector<Change> changes;
    std::vector<Callback> callbacks;
    {
      std::unique_lock lock(mutex_);
      if (!submitted_.wait(lock, stop, [this] { return !changes_.empty(); })) return;
      changes.swap(changes_);
      callbacks.swap(callbacks_);
    }
    const absl::Time start = absl::Now();
    const absl::Status status = store_.Commit(changes);
    if (observer_) observer_(status, changes, absl::Now() - start);
    for (size_t i = 0; i < changes.size(); ++i) callbacks[i](status, std::move(changes[i]));
  }
}

}  // namespace physarum::server
