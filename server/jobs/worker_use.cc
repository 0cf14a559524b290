#include "server/jobs/worker_use.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/search/options.h"

namespace physarum::server {
namespace {

// Smaller losses are not worth a user's attention.
constexpr double kLeastIdleShare = 0.1;
constexpr double kLeastLostSeconds = 0.2;
constexpr double kLeastUnheardShare = 0.01;

void AdviseOnIdling(v1::Job& status) {
  const v1::WorkerUse& use = status.progress().worker_use();
  const auto matters = [&](double idle_seconds) {
    return idle_seconds >= kLeastIdleShare * use.slot_seconds() &&
           idle_seconds >= kLeastLostSeconds * use.most_slots();
  };
  const auto describe = [&](double idle_seconds) {
    return fmt::format("workers were idle for {:.0f}% of their time",
                       100 * idle_seconds / use.slot_seconds());
  };
  if (matters(use.idle_for_parallelism_seconds()) &&
      use.most_slots() > status.search().parallelism()) {
    status.add_advice(
        fmt::format("{0}, because they could run {1} evaluations at once and only {2} may be open: "
                    "--parallelism {1} keeps them busy",
                    describe(use.idle_for_parallelism_seconds()), use.most_slots(),
                    status.search().parallelism()));
  }
  if (matters(use.idle_for_order_seconds())) {
    status.add_advice(
        describe(use.idle_for_order_seconds()) +
        ", because the search hears results in order and waited for slow ones: --unordered keeps "
        "them busy, though the run then depends on timing");
  }
}

void AdviseOnStaleProposals(v1::Job& status) {
  const v1::SearchOptions& search = status.search();
  const int64_t evaluations = status.progress().evaluations();
  const int unheard = search.parallelism() - 1;
  if (status.progress().worker_use().most_slots() != 1 || search.unordered() || status.exact() ||
      search.algorithm() != core::kDefaultAlgorithm || evaluations <= unheard ||
      unheard < kLeastUnheardShare * evaluations) {
    return;
  }
  status.add_advice(fmt::format(
      "one evaluation ran at a time, but {} cells were open, so each was chosen without the last "
      "{} of the results ({:.0f}% of all): --parallelism 1 learns from every one",
      search.parallelism(), unheard, 100.0 * unheard / evaluations));
}

}  // namespace

void WorkerUseMeter::Update(Dispatcher::Slots slots, v1::Job& status) {
  const double now = status.progress().elapsed_seconds();
  const double seconds = std::max(now - std::exchange(since_seconds_, now), 0.0);
  const auto [count, idle] = std::exchange(slots_, slots);
  if (count == 0 && slots.count == 0) return;
  const size_t parallelism = status.search().parallelism();
  const size_t beyond_window = std::min(idle, count - std::min(count, parallelism));
  v1::WorkerUse& use = *status.mutable_progress()->mutable_worker_use();
  use.set_most_slots(
      static_cast<int>(std::clamp<size_t>(slots.count, use.most_slots(), INT32_MAX)));
  use.set_slot_seconds(use.slot_seconds() + count * seconds);
  use.set_idle_for_parallelism_seconds(use.idle_for_parallelism_seconds() +
                                       beyond_window * seconds);
  if (status.search().unordered()) return;
  use.set_idle_for_order_seconds(use.idle_for_order_seconds() + (idle - beyond_window) * seconds);
}

void AddAdvice(v1::Job& status) {
  if (!status.progress().has_worker_use() ||
      status.end_reason() == v1::END_REASON_TOO_MANY_FAILURES) {
    return;
  }
  AdviseOnIdling(status);
  AdviseOnStaleProposals(status);
}

}  // namespace physarum::server
