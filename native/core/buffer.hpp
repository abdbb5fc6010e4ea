#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "simd/compiler.hpp"

namespace orthant {

// Asks the system to back a large, untouched range with huge pages, where it can. That saves most
// page faults in a build and most TLB misses in a search.
void adviseHugePages(void* start, size_t bytes);

// Returns the pages of a large range to the system, which `free` may put off for good.
void discardPages(void* start, size_t bytes);

// A growable array that leaves new items uninitialised, so that vector stores can run past its end.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size) {
    grow(size);
    size_ = size;
  }

  T* data() const { return items_.get(); }
  T& operator[](size_t index) const { return items_[index]; }
  size_t size() const { return size_; }
  void clear() { size_ = 0; }
  void release() {
    discardPages(data(), capacity_ * sizeof(T));
    *this = {};
  }

  // Where up to `count` more items may be written; `advance` then keeps the first few.
  T* room(size_t count) {
    if (size_ + count > capacity_) grow(std::max({size_ + count, 2 * capacity_, size_t{64}}));
    return data() + size_;
  }
  void advance(size_t count) { size_ += count; }
  void push(const T& item) {
    *room(1) = item;
    ++size_;
  }

 private:
  ORTHANT_NOINLINE void grow(size_t capacity) {
    std::unique_ptr<T[]> larger(new T[capacity]);
    adviseHugePages(larger.get(), capacity * sizeof(T));
    std::copy_n(data(), size_, larger.get());
    items_ = std::move(larger);
    capacity_ = capacity;
  }

  std::unique_ptr<T[]> items_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace orthant
