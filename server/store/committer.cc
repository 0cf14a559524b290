#include "server/store/committer.h"

#include <memory>
#include <utility>

#include "common/status.h"
#include "server/log.h"

namespace physarum::server {

Committer::Committer(Store& store)
    : store_(store), thread_([this](const std::stop_token& stop) { Serve(stop); }) {}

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
  bool was_working = true;
  while (true) {
    std::vector<Change> changes;
    std::vector<Callback> callbacks;
    {
      std::unique_lock lock(mutex_);
      if (!submitted_.wait(lock, stop, [this] { return !changes_.empty(); })) return;
      changes.swap(changes_);
      callbacks.swap(callbacks_);
    }
    const absl::Status status = store_.Commit(changes);
    if (std::exchange(was_working, status.ok()) != status.ok()) {
      if (status.ok()) {
        Log(Severity::kInfo, "the store can be written again");
      } else {
        Log(Severity::kError, "a write to the store failed", {{"cause", MessageOf(status)}});
      }
    }
    for (size_t i = 0; i < changes.size(); ++i) callbacks[i](status, std::move(changes[i]));
  }
}

}  // namespace physarum::server
