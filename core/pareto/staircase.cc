#include "core/pareto/staircase.h"

#include <algorithm>
#include <cstddef>
#include <utility>

namespace physarum::core {
namespace {

constexpr size_t kLongestFlight = 256;

}  // namespace

std::optional<Cover> Staircase::Add(PointId id, Point point, std::vector<PointId>& removed) {
  const Step step{point[0], point[1], id};
  if (flights_.empty()) {
    flights_.push_back({step});
    return std::nullopt;
  }
  // Only the last step that is not to the right of the point can cover it.
  const auto flight =
      std::partition_point(flights_.begin() + 1, flights_.end(),
                           [&](const Flight& other) { return other.front().x <= step.x; }) -
      1;
  auto place = std::ranges::upper_bound(*flight, step.x, {}, &Step::x);
  if (place != flight->begin()) {
    const Step& left = place[-1];
    if (left.y <= step.y) return Cover{left.id, left.x == step.x && left.y == step.y};
    if (left.x == step.x) --place;
  }

  // The steps that it dominates follow it without a break. Returns whether they may go on.
  const auto remove_from = [&](Flight& steps, Flight::iterator first) {
    auto last = first;
    for (; last != steps.end() && last->y >= step.y; ++last) removed.push_back(last->id);
    const bool reached_end = last == steps.end();
    steps.erase(first, last);
    return reached_end;
  };
  if (remove_from(*flight, flight->insert(place, step) + 1)) {
    auto next = flight + 1;
    while (next != flights_.end() && remove_from(*next, next->begin())) ++next;
    flights_.erase(flight + 1, next);
  }

  if (flight->size() > kLongestFlight) {
    Flight upper_half(flight->begin() + kLongestFlight / 2, flight->end());
    flight->resize(kLongestFlight / 2);
    flights_.insert(flight + 1, std::move(upper_half));
  }
  return std::nullopt;
}

void Staircase::AppendIds(std::vector<PointId>& ids) const {
  for (const Flight& flight : flights_) {
    for (const Step& step : flight) ids.push_back(step.id);
  }
}

}  // namespace physarum::core
