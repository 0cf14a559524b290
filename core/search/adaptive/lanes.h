#pragma once

#include <cstddef>

namespace physarum::core::adaptive {

// Arrays that vector loops scan are padded to a multiple of this.
inline constexpr size_t kLanes = 8;

constexpr size_t BlockOf(size_t index) { return index / kLanes * kLanes; }
constexpr size_t RoundUpToLanes(size_t count) { return BlockOf(count + kLanes - 1); }

}  // namespace physarum::core::adaptive
