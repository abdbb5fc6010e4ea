#pragma once

#include <algorithm>
#include <bit>

#include "indexes/mesh/layout.hpp"

namespace orthant::ORTHANT_ISA::mesh {

ORTHANT_INLINE void prefetchAt(uintptr_t address) {
  prefetch(reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
}

// Asks for the memory of any child, without a branch. A damaged one is refused when visited.
template <class T>
ORTHANT_INLINE void prefetchChild(const Mesh<T>& mesh, uint32_t child) {
  constexpr size_t kNodeBytes = Mesh<T>::kNodeValues * sizeof(T);
  constexpr size_t kLeafBytes = Mesh<T>::kLeafValues * sizeof(T);
  const auto address = [](const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); };
  const uintptr_t isLeaf = 0 - uintptr_t{static_cast<int32_t>(child) < -1};
  const uintptr_t number = (child & ~kLeaf) & (0 - uintptr_t{child != kEmpty});
  const auto either = [&](uintptr_t leaf, uintptr_t node) {
    return node ^ ((leaf ^ node) & isLeaf);
  };
  const uintptr_t start = either(address(mesh.corners) + number * kLeafBytes,
                                 address(mesh.boxes) + number * kNodeBytes);
  const uintptr_t rest = either(start + kNodeBytes, address(mesh.children) + number * 4 * kWidth);
  ORTHANT_UNROLL
  for (size_t at = 0; at < kNodeBytes; at += kCacheLine) prefetchAt(start + at);
  ORTHANT_UNROLL
  for (size_t at = 0; at < kLeafBytes - kNodeBytes; at += kCacheLine)
    prefetchAt(rest + (at & isLeaf));
}

// The lane with the least key among those of `bits`, whose keys are not NaN.
template <class T>
ORTHANT_INLINE int leastLane(const Lanes<T>& keys, uint32_t bits) {
  const auto chosen = select(bits, keys, Lanes<T>::broadcast(kInfinity<T>));
  return std::countr_zero(equal(chosen, Lanes<T>::broadcast(chosen.least())) & bits);
}

// The children that a search has yet to visit, each with a lower bound on what it holds. It is a
// stack that yields the best of its top eight: nearly the order of a heap, without a branch.
template <class T>
class TraversalStack {
 public:
  // Also lays the floor, which the last `pop` of a search wears.
  void clear() {
    Lanes<T>::broadcast(kInfinity<T>).store(keys_);
    std::fill_n(children_, kFloor, kEmpty);
    top_ = kFloor;
  }

  ORTHANT_INLINE void push(const Lanes<T>& keys, const uint32_t* children, uint32_t bits) {
    const size_t top = top_;
    requireIntact(top <= kCapacity - kWidth);
    Lanes<uint32_t>::load(children).storeSelected(children_ + top, bits);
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

  ORTHANT_INLINE uint32_t popLast() { return children_[--top_]; }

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

  size_t top_;
  T keys_[kCapacity];
  uint32_t children_[kCapacity];
};

}  // namespace orthant::ORTHANT_ISA::mesh
