#include "core/search/adaptive/selection/point_set.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/search/adaptive/numeric/vectorized.h"

namespace physarum::core::adaptive {
namespace {

// Worse than any point, and still finite when squared.
constexpr double kFarAway = 1e150;

// The member with the least key, where keys_of(block, keys) fills in a block's keys.
template <typename Keys>
[[gnu::always_inline]] inline PointSet::Rival Least(size_t size, Keys keys_of) {
  double least[kLanes];
  double where[kLanes] = {};
  std::ranges::fill(least, kInfinity);
  for (size_t first = 0; first < size; first += kLanes) {
    double keys[kLanes];
    keys_of(first, keys);
    const auto position = static_cast<double>(static_cast<int>(first));
    ForLanes([&](size_t lane) {
      const double key = keys[lane];
      const double held = least[lane];
      const double held_at = where[lane];
      where[lane] = key < held ? position : held_at;
      least[lane] = key < held ? key : held;
    });
  }
  const size_t lane = std::ranges::min_element(least) - least;
  return {static_cast<int>(where[lane]) + lane, least[lane]};
}

// The margin is still squared where it is positive.
PHYSARUM_VECTORIZED PointSet::Rival LeastMargin(const double* values, size_t size, Point point) {
  return Least(size, [&](size_t first, double* keys) __attribute__((always_inline)) {
    const double* block = values + first * point.size();
    double squares[kLanes] = {};
    ForLanes([&](size_t lane) { keys[lane] = -kInfinity; });
    for (const double coordinate : point) {
      ForLanes([&](size_t lane) {
        const double lead = block[lane] - coordinate;
        const double gain = lead > 0 ? lead : 0;
        const double held = keys[lane];
        squares[lane] += gain * gain;
        keys[lane] = lead > held ? lead : held;
      });
      block += kLanes;
    }
    ForLanes([&](size_t lane) {
      const double greatest_lead = keys[lane];
      keys[lane] = squares[lane] + (greatest_lead < 0 ? greatest_lead : 0);
    });
  });
}

PHYSARUM_VECTORIZED size_t LeastWeighted(const double* values, size_t size, Point weights) {
  return Least(size,
               [&](size_t first, double* keys) __attribute__((always_inline)) {
                 const double* block = values + first * weights.size();
                 ForLanes([&](size_t lane) { keys[lane] = 0; });
                 for (const double weight : weights) {
                   ForLanes([&](size_t lane) {
                     const double weighted = weight * block[lane];
                     const double square = weighted > 0 ? weighted * weighted : 0;
                     keys[lane] += square * square;
                   });
                   block += kLanes;
                 }
               })
      .index;
}

PHYSARUM_VECTORIZED void Covered(const double* block, size_t size, Point point,
                                 std::vector<size_t>& covered) {
  for (size_t first = 0; first < size; first += kLanes) {
    double least_lead[kLanes] = {};
    for (const double coordinate : point) {
      ForLanes([&](size_t lane) {
        const double lead = block[lane] - coordinate;
        const double held = least_lead[lane];
        least_lead[lane] = lead < held ? lead : held;
      });
      block += kLanes;
    }
    int64_t hits = 0;
#pragma omp simd reduction(| : hits)
    for (const double lead : least_lead) hits |= lead == 0 ? 1 : 0;
    if (hits == 0) continue;
    for (size_t lane = 0; lane < kLanes; ++lane) {
      if (least_lead[lane] == 0 && first + lane < size) covered.push_back(first + lane);
    }
  }
}

}  // namespace

void PointSet::Get(size_t index, std::vector<double>& point) const {
  point.resize(dimensions_);
  for (size_t i = 0; i < dimensions_; ++i) point[i] = at(index, i);
}

void PointSet::Add(Point point) {
  values_.resize(RoundUpToLanes(size_ + 1) * dimensions_, kFarAway);
  Set(size_++, point);
}

void PointSet::Set(size_t index, Point point) {
  for (size_t i = 0; i < dimensions_; ++i) values_[Offset(index, i)] = point[i];
}

void PointSet::Blank(size_t index) {
  for (size_t i = 0; i < dimensions_; ++i) values_[Offset(index, i)] = kFarAway;
}

void PointSet::Remove(size_t index) {
  Get(--size_, scratch_);
  Set(index, scratch_);
  Blank(size_);
}

void PointSet::Clear() {
  values_.clear();
  size_ = 0;
}

PointSet::Rival PointSet::ClosestRival(Point point) const {
  Rival rival = LeastMargin(values_.data(), size_, point);
  if (rival.margin > 0) rival.margin = std::sqrt(rival.margin);
  return rival;
}

PointSet::Rival PointSet::ClosestRivalOf(size_t index) {
  if (size_ == 1) return {};
  Get(index, scratch_);
  Blank(index);
  const Rival rival = ClosestRival(scratch_);
  Set(index, scratch_);
  return rival;
}

void PointSet::FindCovered(Point point, std::vector<size_t>& covered) const {
  Covered(values_.data(), size_, point, covered);
}

size_t PointSet::BestFor(absl::Span<const double> weights) const {
  return LeastWeighted(values_.data(), size_, weights);
}

}  // namespace physarum::core::adaptive
