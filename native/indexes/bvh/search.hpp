#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "core/buffer.hpp"
#include "search/hierarchy/layout.hpp"

namespace orthant::ORTHANT_ISA::bvh {

using namespace hierarchy;

// The searches of a Bvh. An item's box is a slot like any other, and rounding is monotonic, so a
// test that passes an item passes every node above it.
template <class T>
class BoxSearch {
 public:
  explicit BoxSearch(const Block& block) : tree_(block) {}

  // `box` is its minima and then its maxima.
  void intersecting(const T* box, Buffer<uint32_t>& ids) const {
    const size_t axes = tree_.axes;
    const auto test = [&](const T* rows) {
      uint32_t bits = lowBits(kWidth);
      for (size_t axis = 0; axis < axes; ++axis, rows += 2 * kWidth) {
        // A finite bound leaves out the empty boxes, which start at infinity.
        const T high = std::min(box[axes + axis], std::numeric_limits<T>::max());
        bits &=
            (Lanes<T>::load(rows) <= all(high)) & (all(box[axis]) <= Lanes<T>::load(rows + kWidth));
      }
      return bits;
    };
    walk(test, [&](uint32_t id, int) { ids.push(id); });
  }

  // In order of entry, then id. The test is that of `RayTraversal` in
  // lib/indexes/bvh/ray-traversal.ts.
  void traverse(const T* ray, double near, double far, Buffer<uint32_t>& ids) {
    const size_t axes = tree_.axes;
    const T start = static_cast<T>(near);
    const T end = static_cast<T>(std::min<double>(far, std::numeric_limits<T>::max()));
    T entries[kWidth];
    const auto test = [&](const T* rows) {
      uint32_t bits = lowBits(kWidth);
      auto entry = all(start);
      auto exit = all(kInfinity<T>);
      for (size_t axis = 0; axis < axes; ++axis, rows += 2 * kWidth) {
        const T direction = ray[axes + axis];
        const size_t front = direction < 0 ? kWidth : 0;
        const auto first = Lanes<T>::load(rows + front) - all(ray[axis]);
        const auto last = Lanes<T>::load(rows + (front ^ kWidth)) - all(ray[axis]);
        if (direction == 0) {
          bits &= (first <= all(0)) & (all(0) <= last);
        } else {
          entry = max(entry, first / all(direction));
          exit = min(exit, last / all(direction));
        }
      }
      entry.store(entries);
      return bits & (entry <= min(exit * all(1 + 4 * kEpsilon<T>), all(end)));
    };
    crossed_.clear();
    walk(test, [&](uint32_t id, int slot) { crossed_.emplace_back(entries[slot], id); });
    std::sort(crossed_.begin(), crossed_.end());
    for (const auto& [entry, id] : crossed_) ids.push(id);
  }

 private:
  static ORTHANT_INLINE Lanes<T> all(T value) { return Lanes<T>::broadcast(value); }

  template <class Test, class Found>
  ORTHANT_INLINE void walk(const Test& test, const Found& found) const {
    uint32_t stack[(kMaxDepth + 1) * kWidth];
    size_t top = 0;
    stack[top++] = 0;
    for (size_t steps = tree_.counts.nodes; top > 0; --steps) {
      const uint32_t node = stack[--top];
      requireIntact(node < tree_.counts.nodes && steps > 0 && top <= kMaxDepth * kWidth);
      for (uint32_t bits = test(tree_.boxesOf(node)); bits != 0; bits &= bits - 1) {
        const int slot = std::countr_zero(bits);
        const uint32_t child = tree_.childrenOf(node)[slot];
        if (child < kLeaf) {
          stack[top++] = child;
          const size_t next = std::min(child, tree_.counts.nodes - 1);
          prefetch(tree_.boxesOf(next), std::min<size_t>(tree_.axes, 4) * 2 * kWidth * sizeof(T));
          prefetch(tree_.childrenOf(next));
        } else if (child != kEmpty) {
          found(child - kLeaf, slot);
        }
      }
    }
  }

  Nodes<T> tree_;
  std::vector<std::pair<double, uint32_t>> crossed_;
};

}  // namespace orthant::ORTHANT_ISA::bvh
