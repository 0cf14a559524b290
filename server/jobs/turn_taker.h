#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <vector>

#include "absl/status/status.h"
#include "server/jobs/scheduler.h"

namespace physarum::server {

// Something that works in short turns on the shared pool, never two at once, so that what only its
// turns touch needs no lock. It must be owned by a shared_ptr. Thread-safe.
class TurnTaker : public std::enable_shared_from_this<TurnTaker> {
 public:
  explicit TurnTaker(Scheduler& scheduler) : scheduler_(scheduler) {}
  virtual ~TurnTaker() = default;

  // Whether it has no turn to come, unless it is woken.
  bool is_resting();

 protected:
  struct Turn {
    absl::Status trouble;
    bool has_more = false;    // It wants another at once.
    bool wants_tick = false;  // Or else in a fifth of a second.
  };

  virtual Turn TakeTurn() = 0;

  void Wake();

  // Has `order` run by ServeOrders, and waits for its outcome.
  absl::Status InTurn(const std::function<absl::Status()>& order);
  // Within a turn. If `obstacle` is an error, the orders get that instead.
  void ServeOrders(const absl::Status& obstacle = absl::OkStatus());

  // Waits until a turn that began after this call has no more to do, or `has_enough` after a turn.
  // Returns the trouble of the latest turn, or DEADLINE_EXCEEDED.
  absl::Status AwaitTurns(absl::Duration patience, const std::function<bool()>& has_enough);

  // No turn begins after this, and all who wait get `reason`.
  void StopTurns(const absl::Status& reason);

 private:
  struct Order {
    const std::function<absl::Status()>* run;
    std::promise<absl::Status> outcome;
  };

  void Post();  // Requires mutex_.
  void RunTurn();

  Scheduler& scheduler_;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable turn_taken_;
  bool stopped_ = false;
  bool turn_is_due_ = false;
  bool tick_is_due_ = false;
  bool woken_ = false;
  uint64_t turns_begun_ = 0;
  uint64_t last_settled_turn_ = 0;
  std::vector<Order> orders_;
  absl::Status trouble_;
};

}  // namespace physarum::server
