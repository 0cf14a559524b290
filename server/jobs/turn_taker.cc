#include "server/jobs/turn_taker.h"

#include <utility>

namespace physarum::server {
namespace {

constexpr absl::Duration kTickPeriod = absl::Milliseconds(200);

}  // namespace

bool TurnTaker::is_resting() {
  const std::lock_guard lock(mutex_);
  return stopped_ || (!turn_is_due_ && !tick_is_due_);
}

void TurnTaker::Wake() {
  const std::lock_guard lock(mutex_);
  Post();
}

void TurnTaker::Post() {
  woken_ = true;
  if (stopped_ || std::exchange(turn_is_due_, true)) return;
  scheduler_.Post([self = shared_from_this()] { self->RunTurn(); });
}

void TurnTaker::RunTurn() {
  std::unique_lock lock(mutex_);
  if (stopped_) return;
  woken_ = false;
  ++turns_begun_;
  lock.unlock();
  const Turn turn = TakeTurn();
  lock.lock();
  if (stopped_) return;
  trouble_ = turn.trouble;
  if (!turn.has_more) last_settled_turn_ = turns_begun_;
  turn_taken_.notify_all();
  turn_is_due_ = false;
  if (woken_ || turn.has_more) return Post();
  if (!turn.wants_tick || std::exchange(tick_is_due_, true)) return;
  scheduler_.After(kTickPeriod, [self = shared_from_this()] {
    const std::lock_guard ticking(self->mutex_);
    self->tick_is_due_ = false;
    self->Post();
  });
}

absl::Status TurnTaker::InTurn(const std::function<absl::Status()>& order) {
  std::unique_lock lock(mutex_);
  if (stopped_) return trouble_;
  std::future<absl::Status> outcome = orders_.emplace_back(&order).outcome.get_future();
  Post();
  lock.unlock();
  return outcome.get();
}

void TurnTaker::ServeOrders(const absl::Status& obstacle) {
  std::unique_lock lock(mutex_);
  std::vector<Order> orders = std::exchange(orders_, {});
  lock.unlock();
  for (Order& order : orders) order.outcome.set_value(obstacle.ok() ? (*order.run)() : obstacle);
}

absl::Status TurnTaker::AwaitTurns(absl::Duration patience,
                                   const std::function<bool()>& has_enough) {
  std::unique_lock lock(mutex_);
  const uint64_t next_turn = turns_begun_ + 1;
  Post();
  const bool is_in_time = turn_taken_.wait_for(lock, absl::ToChronoNanoseconds(patience), [&] {
    return stopped_ || last_settled_turn_ >= next_turn || (has_enough && has_enough());
  });
  return is_in_time ? trouble_ : absl::DeadlineExceededError("the job is busy");
}

void TurnTaker::StopTurns(const absl::Status& reason) {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
    trouble_ = reason;
    turn_taken_.notify_all();
  }
  ServeOrders(reason);
}

}  // namespace physarum::server
