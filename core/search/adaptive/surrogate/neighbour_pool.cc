#include "core/search/adaptive/surrogate/neighbour_pool.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/search/adaptive/numeric/vectorized.h"

namespace physarum::core::adaptive {
namespace {

PHYSARUM_VECTORIZED void AddSquaredGaps(const float* places, float place, float weight,
                                        size_t count, float* distances) {
#pragma omp simd
  for (size_t i = 0; i < count; ++i) {
    const float square = (places[i] - place) * (places[i] - place);
    distances[i] += weight * (square < 1 ? square : 1);
  }
}

}  // namespace

NeighbourPool::NeighbourPool(const SpatialMemory& memory, const Variables& variables,
                             size_t capacity)
    : memory_(memory), variables_(variables), capacity_(capacity) {}

void NeighbourPool::Add(CellId id) {
  size_t slot = size();
  if (slot < capacity_) {
    places_.resize(capacity_ * variables_.coordinate_count());
    ids_.push_back(id);
    wanted_.push_back(false);
  } else {
    for (; wanted_[hand_]; hand_ = (hand_ + 1) % capacity_) wanted_[hand_] = false;
    slot = std::exchange(hand_, (hand_ + 1) % capacity_);
    ids_[slot] = id;
  }
  variables_.Locate(memory_.cell(id), located_);
  for (size_t coordinate = 0; coordinate < located_.size(); ++coordinate) {
    places_[coordinate * capacity_ + slot] = located_[coordinate];
  }
}

void NeighbourPool::FindNearest(CellView cell, absl::Span<const double> weights, size_t count,
                                std::vector<Neighbour>& nearest) {
  nearest.clear();
  if (ids_.empty()) return;
  distances_.assign(size(), 0);
  variables_.Locate(cell, located_);
  for (size_t coordinate = 0; coordinate < located_.size(); ++coordinate) {
    AddSquaredGaps(&places_[coordinate * capacity_], located_[coordinate], weights[coordinate],
                   size(), distances_.data());
  }
  // The farthest of the nearest cells of `count` groups is a cheap bound on those that matter.
  count = std::min(count, size());
  float bound = 0;
  for (size_t group = 0; group < count; ++group) {
    float least = distances_[group];
    for (size_t slot = group; slot < size(); slot += count)
      least = std::min(least, distances_[slot]);
    bound = std::max(bound, least);
  }
  // Distances are not negative, so their bits sort as they do.
  keys_.resize(size());
  size_t kept = 0;
  for (size_t slot = 0; slot < size(); ++slot) {
    keys_[kept] = uint64_t{std::bit_cast<uint32_t>(distances_[slot])} << 32 | slot;
    kept += distances_[slot] <= bound ? 1 : 0;
  }
  std::nth_element(keys_.begin(), keys_.begin() + count - 1, keys_.begin() + kept);
  std::sort(keys_.begin(), keys_.begin() + count);
  for (size_t rank = 0; rank < count; ++rank) {
    const auto slot = static_cast<uint32_t>(keys_[rank]);
    nearest.push_back({distances_[slot], ids_[slot]});
    if (rank < 4) wanted_[slot] = true;
  }
}

void LayOut(const SpatialMemory& memory, const Variables& variables, Neighbourhood& neighbourhood) {
  const size_t size = neighbourhood.size();
  const size_t stride = neighbourhood.stride = RoundUpToLanes(size);
  const size_t coordinates = variables.coordinate_count();
  std::vector<double> located;
  neighbourhood.places.assign(stride * coordinates, 0);
  neighbourhood.spreads.assign(coordinates, 0);
  for (size_t i = 0; i < size; ++i) {
    variables.Locate(memory.cell(neighbourhood.ids[i]), located);
    for (size_t coordinate = 0; coordinate < coordinates; ++coordinate) {
      double* column = &neighbourhood.places[coordinate * stride];
      column[i] = located[coordinate];
      const double gap = column[i] - column[0];
      neighbourhood.spreads[coordinate] += std::min(gap * gap, 1.0) / size;
    }
  }
  neighbourhood.varied_coordinates.clear();
  for (size_t coordinate = 0; coordinate < coordinates; ++coordinate) {
    if (neighbourhood.spreads[coordinate] > 0)
      neighbourhood.varied_coordinates.push_back(coordinate);
  }
}

}  // namespace physarum::core::adaptive
