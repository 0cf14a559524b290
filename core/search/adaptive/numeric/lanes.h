#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace physarum::core::adaptive {

// Arrays that vector loops scan are padded to a multiple of this.
inline constexpr size_t kLanes = 8;

constexpr size_t BlockOf(size_t index) { return index / kLanes * kLanes; }
constexpr size_t RoundUpToLanes(size_t count) { return BlockOf(count + kLanes - 1); }

// A block that straddles two cache lines takes twice as long to load.
template <typename T>
struct BlockAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{kLanes * sizeof(double)};

  BlockAllocator() = default;
  template <typename Other>
  explicit BlockAllocator(const BlockAllocator<Other>& /*other*/) {}

  T* allocate(size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
  }
  void deallocate(T* memory, size_t /*count*/) { ::operator delete(memory, kAlignment); }
  bool operator==(const BlockAllocator&) const = default;
};

using Blocks = std::vector<double, BlockAllocator<double>>;

}  // namespace physarum::core::adaptive
