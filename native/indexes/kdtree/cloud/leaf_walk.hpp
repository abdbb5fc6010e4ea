#pragma once

#include <algorithm>
#include <bit>

#include "indexes/kdtree/layout.hpp"
#include "search/metrics/weighted.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

using namespace orthant::kdtree;

// The tree against itself: one traversal finds what is near any of the 32 points of a leaf.
template <class T, class Shape, class Metric>
class LeafWalk {
 public:
  using Scalar = T;

  explicit LeafWalk(const Block& block)
      : tree_(block), axes_(tree_.dimensions), metric_(metricOf<Metric>(block)) {}

  const Layout<T>& tree() const { return tree_; }
  const Metric& metric() const { return metric_; }
  size_t length(size_t leaf) const {
    return std::min<size_t>(kLeafSize, tree_.size - leaf * kLeafSize);
  }
  const T* pointsOf(size_t leaf) const { return tree_.leafPoints(leaf, axes_.count()); }
  const uint32_t* idsOf(size_t leaf) const { return tree_.leafIds(leaf, axes_.count()); }
  // A child's minimum on axis 0. Its maximum is `kFanout` on, and the next axis twice that.
  const T* boxOf(int level, size_t child) const {
    return tree_.nodeBoxes(level, child / kFanout, axes_.count()) + child % kFanout;
  }

  // Calls `enter(level, child)` for the other children whose boxes are within reach of the leaf's,
  // or only for those that come before it. Where that gives true, it goes on to their children.
  template <class Enter>
  void walk(size_t leaf, T reach, bool onlyEarlier, const Enter& enter) const {
    size_t child = leaf;
    for (int level = 0; level < tree_.levels; ++level, child /= kFanout) {
      const uint32_t own = 1U << child % kFanout;
      visit(boxOf(0, leaf), reach, level, child / kFanout, onlyEarlier ? own - 1 : ~own, enter);
    }
  }

  // The points of a leaf that are within reach of a box, as bits.
  ORTHANT_NOINLINE uint32_t lanesNear(size_t leaf, const T* box, T reach) const {
    const T* points = pointsOf(leaf);
    return nearBox<kLeafSize>(points, points, kLeafSize, box, reach);
  }

  // The points of `other` that are within reach of one point of a leaf, as bits.
  ORTHANT_NOINLINE uint32_t neighborsIn(size_t other, size_t leaf, int lane, T reach) const {
    using Points = Wide<T, kLeafSize>;
    const T* points = pointsOf(other);
    const T* query = pointsOf(leaf) + lane;
    const auto difference = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
      return Points::load(points + axis * kLeafSize) - Points::broadcast(query[axis * kLeafSize]);
    };
    return metric_.key(axes_.count(), difference, reach) <= Points::broadcast(reach);
  }

 private:
  // Which of N extents are within reach of a box. Those of the next axis are `stride` on.
  template <int N>
  ORTHANT_INLINE uint32_t nearBox(const T* lows, const T* highs, size_t stride, const T* box,
                                  T reach) const {
    using Lanes = Wide<T, N>;
    const auto low = [&](size_t axis) { return Lanes::broadcast(box[axis * 2 * kFanout]); };
    const auto high = [&](size_t axis) { return Lanes::broadcast(box[(axis * 2 + 1) * kFanout]); };
    const auto nearest = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
      return max(max(Lanes::load(lows + axis * stride) - high(axis),
                     low(axis) - Lanes::load(highs + axis * stride)),
                 Lanes::broadcast(0));
    };
    const auto farthest = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
      return max(Lanes::load(highs + axis * stride) - low(axis),
                 high(axis) - Lanes::load(lows + axis * stride));
    };
    return leastKey(metric_, axes_.count(), nearest, farthest, reach) <= Lanes::broadcast(reach);
  }

  ORTHANT_NOINLINE uint32_t childrenNear(int level, size_t node, const T* box, T reach) const {
    const T* lows = tree_.nodeBoxes(level, node, axes_.count());
    return nearBox<kFanout>(lows, lows + kFanout, size_t{2} * kFanout, box, reach) &
           lowBits(std::min<size_t>(kFanout, tree_.childCount(level) - node * kFanout));
  }

  template <class Enter>
  ORTHANT_NOINLINE void visit(const T* box, T reach, int level, size_t node, uint32_t lanes,
                              const Enter& enter) const {
    if (lanes == 0) return;
    for (lanes &= childrenNear(level, node, box, reach); lanes != 0; lanes &= lanes - 1) {
      const size_t child = node * kFanout + std::countr_zero(lanes);
      if (enter(level, child) && level > 0) visit(box, reach, level - 1, child, ~0U, enter);
    }
  }

  Layout<T> tree_;
  Shape axes_;
  Metric metric_;
};

}  // namespace orthant::ORTHANT_ISA::kdtree
