#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <memory>
#include <vector>

namespace physarum::core {

// A table that only grows. Unlike a vector it never copies its rows, or holds twice what it needs.
template <typename T>
class PagedRows {
 public:
  explicit PagedRows(size_t width)
      : width_(width),
        page_shift_(std::bit_width(kPageBytes / sizeof(T) / std::max<size_t>(width, 1) / 2)) {}

  // The new row is not initialised.
  T* Append() {
    if (size_ >> page_shift_ == pages_.size()) {
      pages_.push_back(std::make_unique_for_overwrite<T[]>(width_ << page_shift_));
    }
    return (*this)[size_++];
  }

  T* operator[](size_t row) const {
    return pages_[row >> page_shift_].get() + (row & ((size_t{1} << page_shift_) - 1)) * width_;
  }

  size_t bytes() const { return size_ * width_ * sizeof(T); }

 private:
  static constexpr size_t kPageBytes = 1 << 16;

  size_t width_;
  size_t page_shift_;
  size_t size_ = 0;
  std::vector<std::unique_ptr<T[]>> pages_;
};

}  // namespace physarum::core
