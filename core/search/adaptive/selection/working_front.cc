#include "core/search/adaptive/selection/working_front.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>

#include "core/search/portable_math.h"

namespace physarum::core::adaptive {

WorkingFront::WorkingFront(const SpatialMemory& memory, const Scales& scales,
                           size_t objective_count, const Tuning& tuning, Random& random)
    : memory_(memory),
      scales_(scales),
      tuning_(tuning),
      random_(random),
      points_(objective_count),
      numbers_(objective_count) {}

double WorkingFront::Add(CellId id, Point point) {
  const double margin = std::min(points_.ClosestRival(point).margin, 1.0);
  Member member{.contribution = margin};
  displaced_.clear();
  covered_.clear();
  points_.FindCovered(point, covered_);
  const Point objectives = memory_.objectives(id);
  for (size_t i = covered_.size(); i-- > 0;) {
    const size_t loser = covered_[i];
    const Point beaten = memory_.objectives(ids_[loser]);
    // The tilt may cover a member that is still on the front.
    if (!std::ranges::equal(objectives, beaten, std::less_equal<>())) continue;
    member.contribution = std::max(member.contribution, members_[loser].contribution);
    // A tie takes the member's place, so that the search drifts across plateaus.
    if (objectives == beaten) member.tries = members_[loser].tries;
    displaced_.push_back(ids_[loser]);
    Remove(loser);
  }
  if (size() >= tuning_.front_capacity) RemoveCrowded();
  ids_.push_back(id);
  members_.push_back(member);
  points_.Add(point);
  return margin;
}

void WorkingFront::Remove(size_t member) {
  ids_[member] = ids_.back();
  ids_.pop_back();
  members_[member] = members_.back();
  members_.pop_back();
  points_.Remove(member);
}

void WorkingFront::Clear() {
  ids_.clear();
  members_.clear();
  points_.Clear();
}

void WorkingFront::RemoveCrowded() {
  size_t least = random_.Below(size());
  for (int i = 0; i < 16; ++i) {
    const size_t other = random_.Below(size());
    if (members_[other].contribution < members_[least].contribution) least = other;
  }
  Remove(least);
}

void WorkingFront::Reproject() {
  for (size_t member = 0; member < size(); ++member) {
    scales_.Project(memory_.objectives(ids_[member]), numbers_);
    points_.Set(member, numbers_);
  }
}

size_t WorkingFront::PickLonely() {
  size_t best = 0;
  double best_promise = -kInfinity;
  for (size_t i = 0; i < tuning_.tournament; ++i) {
    const size_t member = random_.Below(size());
    const double promise = members_[member].contribution / (1 + members_[member].tries);
    if (promise > best_promise) {
      best = member;
      best_promise = promise;
    }
  }
  Member& picked = members_[best];
  // Measuring takes a scan, and matters less the more often a member has been tried.
  if (std::has_single_bit(++picked.tries)) {
    picked.contribution = std::min(points_.ClosestRivalOf(best).margin, 1.0);
  }
  return best;
}

size_t WorkingFront::PickAimed() {
  if (random_.Chance(tuning_.extreme_share)) {
    std::ranges::fill(numbers_, 1e-6);
    numbers_[random_.Below(numbers_.size())] = 1;
  } else {
    // Plain weights spread the picks evenly over a convex front, and their roots over a concave
    // one.
    const bool take_roots = random_.Chance(0.5);
    for (double& weight : numbers_) {
      weight = 1 / (1e-6 - Log(1 - random_.Uniform()));
      if (take_roots) weight = std::sqrt(weight);
    }
  }
  return points_.BestFor(numbers_);
}

size_t WorkingFront::PickNear(Point point, size_t sample_size, CellId except) {
  size_t member = random_.Below(size());
  size_t nearest = member;
  double least = kInfinity;
  for (size_t left = std::min(sample_size, size()); left > 0; --left) {
    double distance = 0;
    for (size_t i = 0; i < point.size(); ++i)
      distance += std::abs(points_.at(member, i) - point[i]);
    if (distance < least && ids_[member] != except) {
      nearest = member;
      least = distance;
    }
    if (++member == size()) member = 0;
  }
  return nearest;
}

}  // namespace physarum::core::adaptive
