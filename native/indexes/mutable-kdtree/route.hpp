#pragma once

#include <array>
#include <bit>

#include "indexes/mutable-kdtree/layout.hpp"
#include "search/metrics/metric.hpp"

namespace orthant::ORTHANT_ISA::mutable_kdtree {

using namespace orthant::mutable_kdtree;

// The lane that a point comes to, by the splits that send it right.
inline constexpr auto kLanes = [] {
  std::array<uint8_t, 256> lanes{};
  for (size_t right = 0; right < lanes.size(); ++right) {
    size_t split = 1;
    while (split < kFanout) split = 2 * split + (right >> split & 1);
    lanes[right] = static_cast<uint8_t>(split - kFanout);
  }
  return lanes;
}();

// The lane of a node for a point whose coordinates lie `stride` apart. With few axes, a vector of
// each tests all seven splits at once.
template <class T, class Shape>
ORTHANT_INLINE uint32_t laneFor(const Layout<T>& tree, Shape axes, size_t node, const T* point,
                                size_t stride) {
  if constexpr (Shape::kCapacity > 3) return tree.laneFor(node, point, stride, axes.count());
  using Splits = Wide<T, kFanout>;
  const Splits splits = Splits::load(tree.splits(node));
  uint32_t right = splits < Splits::broadcast(point[0]);
  forEachAxis<1>(axes, [&](size_t axis) {
    const uint32_t own = tree.splitsWithAxisBit(node, static_cast<int>(axis) - 1);
    right ^= (right ^ (splits < Splits::broadcast(point[axis * stride]))) & own;
  });
  return kLanes[right];
}

// Up to `kLeafSize` points, by row or by axis.
template <class T>
struct StridedPoints {
  const T* values;
  size_t count;
  size_t rowStride;
  size_t axisStride;
};

// Takes points from the children that they have `reached` to their leaves, a level at a time, so
// that their cache misses overlap. Calls `note(row, depth, link)` for each step.
template <class T, class Shape, class Note>
ORTHANT_INLINE void descendTogether(const Layout<T>& tree, Shape axes, StridedPoints<T> points,
                                    uint32_t* reached, Note note) {
  uint32_t waiting = lowBits(points.count);
  for (int depth = 0; waiting != 0; ++depth) {
    requireIntact(depth < kMaxDepth);
    for (uint32_t rest = waiting; rest != 0; rest &= rest - 1) {
      const int row = std::countr_zero(rest);
      const size_t node = tree.nodeOf(reached[row]);
      const uint32_t lane =
          laneFor(tree, axes, node, points.values + row * points.rowStride, points.axisStride);
      const uint32_t child = tree.children(node)[lane];
      note(row, depth, node * kFanout + lane);
      reached[row] = child;
      waiting ^= uint32_t{Layout<T>::isLeaf(child)} << row;
    }
  }
}

}  // namespace orthant::ORTHANT_ISA::mutable_kdtree
