#pragma once

#include <bit>

#include "bvh/layout.hpp"

namespace orthant::ORTHANT_ISA::bvh {

// The children that a search has yet to visit, each with a lower bound on what it holds. It is a
// stack that yields the best of its top eight: nearly the order of a heap, without a branch.
template <class T>
class Frontier {
 public:
  Frontier() {
    for (size_t at = 0; at < kFloor; ++at) {
      keys_[at] = kInfinity<T>;
      children_[at] = kEmpty;
    }
  }

  void clear() { top_ = kFloor; }

  ORTHANT_INLINE void push(const Lanes<T>& keys, const uint32_t* children, uint32_t bits) {
    const size_t top = top_;
    requireIntact(top <= kCapacity - kWidth);
    const auto all = Lanes<uint32_t>::load(children);
    all.storeSelected(children_ + top, bits);
    top_ = top + keys.storeSelected(keys_ + top, bits);
  }

  // Gives `kEmpty` at the end, after which only `clear` may follow.
  ORTHANT_INLINE uint32_t pop() {
    const size_t last = --top_;
    if (last > kOrderedUpTo) return children_[last];
    T* keys = keys_ + last + 1 - kWidth;
    uint32_t* children = children_ + last + 1 - kWidth;
    const auto window = Lanes<T>::load(keys);
    const uint32_t least = equal(window, Lanes<T>::broadcast(window.least()));
    const uint32_t best = std::bit_width(least | 1) - 1;
    const uint32_t child = children[best];
    // Whole vectors go back, as a store to an address that is known late holds up later loads.
    const uint32_t others = lowBits(kWidth) ^ 1U << best;
    Lanes<uint32_t>::load(children).storeSelected(children, others);
    window.storeSelected(keys, others);
    return child;
  }

  void dropBeyond(T bound) {
    const size_t end = top_;
    top_ = kFloor;
    for (size_t at = kFloor; at < end; at += kWidth) {
      const auto keys = Lanes<T>::load(keys_ + at);
      const uint32_t live = lowBits(std::min<size_t>(end - at, kWidth));
      const uint32_t kept = (keys <= Lanes<T>::broadcast(bound)) & live;
      Lanes<uint32_t>::load(children_ + at).storeSelected(children_ + top_, kept);
      top_ += keys.storeSelected(keys_ + top_, kept);
    }
  }

 private:
  // Entries below this never win, and end the search when nothing else is left.
  static constexpr size_t kFloor = kWidth;
  // A taller stack is a plain one, so that the depth of the tree bounds its height.
  static constexpr size_t kOrderedUpTo = 96;
  static constexpr size_t kCapacity = kOrderedUpTo + (kMaxDepth + 3) * kWidth;

  size_t top_ = kFloor;
  T keys_[kCapacity];
  uint32_t children_[kCapacity];
};

}  // namespace orthant::ORTHANT_ISA::bvh
