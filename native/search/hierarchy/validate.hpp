#pragma once

#include <vector>

#include "core/vouch.hpp"
#include "search/hierarchy/layout.hpp"

namespace orthant::ORTHANT_ISA::hierarchy {

// A shape's box is rounded outward, which can take it just past the limit.
template <class T>
inline constexpr T kMaxBound = static_cast<T>(sizeof(T) == 4 ? 1.0000001e17 : 1e150);

// Requires the box of a slot to hold an extent on one axis.
template <class T>
ORTHANT_INLINE void requireHolds(const T* slot, size_t axis, T low, T high) {
  requireIntact(slot[2 * axis * kWidth] <= low && high <= slot[(2 * axis + 1) * kWidth]);
}

// The lanes of a node that have the empty box. Each other box must be ordered.
template <class T>
uint32_t voidLanes(const T* boxes, size_t axes) {
  const auto limit = Lanes<T>::broadcast(kMaxBound<T>);
  uint32_t sound = lowBits(kWidth);
  uint32_t empty = lowBits(kWidth);
  for (size_t axis = 0; axis < axes; ++axis, boxes += size_t{2} * kWidth) {
    const auto lows = Lanes<T>::load(boxes);
    const auto highs = Lanes<T>::load(boxes + kWidth);
    sound &= (lows <= highs) & (abs(lows) <= limit) & (abs(highs) <= limit);
    empty &= equal(lows, Lanes<T>::broadcast(kInfinity<T>)) &
             equal(highs, Lanes<T>::broadcast(-kInfinity<T>));
  }
  requireIntact((sound | empty) == lowBits(kWidth));
  return empty;
}

// `validateLeaf(leaf, slot)` is called for each of the `leaves`. Only items can take no space.
template <class T, class ValidateLeaf>
void validateNodes(const Nodes<T>& tree, size_t leaves, bool leavesAreItems,
                   ValidateLeaf validateLeaf) {
  requireIntact(leaves <= size_t{tree.counts.nodes} * kWidth);
  OnceEach held(leaves, leaves);
  // From 1 for the root; 0 for a node that has no parent so far.
  std::vector<uint8_t> depths(tree.counts.nodes);
  depths[0] = 1;
  for (size_t node = 0; node < tree.counts.nodes; ++node) {
    const uint32_t empty = voidLanes(tree.boxesOf(node), tree.axes);
    for (size_t lane = 0; lane < kWidth; ++lane) {
      const uint32_t child = tree.childrenOf(node)[lane];
      const bool isVoid = (empty >> lane & 1) != 0;
      requireIntact(child == kEmpty ? isVoid : depths[node] > 0 && (leavesAreItems || !isVoid));
      if (child == kEmpty) continue;
      const T* slot = tree.boxesOf(node) + lane;
      if (child >= kLeaf) {
        held.see(child - kLeaf);
        validateLeaf(child - kLeaf, slot);
        continue;
      }
      requireIntact(child > node && child < tree.counts.nodes && depths[child] == 0 &&
                    depths[node] < kMaxDepth);
      depths[child] = depths[node] + 1;
      const T* below = tree.boxesOf(child);
      for (size_t axis = 0; axis < tree.axes; ++axis, below += size_t{2} * kWidth) {
        const T low = Lanes<T>::load(below).least();
        requireIntact(leavesAreItems || low != kInfinity<T>);
        requireHolds(slot, axis, low, Lanes<T>::load(below + kWidth).greatest());
      }
    }
  }
  held.finish(leaves);
}

}  // namespace orthant::ORTHANT_ISA::hierarchy
